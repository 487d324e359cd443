cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport Angle
from qiskit_portmatch.graph._linked cimport BACKWARD, FORWARD, NONE, LinkedGraph
from qiskit_portmatch.graph._prices cimport Prices
from qiskit_portmatch.graph._rewrite cimport Rewrite
from qiskit_portmatch.graph._tape cimport IDENTITY, OPAQUE, Tape

cdef struct Span:
    int first
    int end

cdef struct Segment:
    int[2] old  # the outermost port in each direction
    int[2] new

cdef struct Event:
    Span nodes
    Span deleted
    Span segments
    Span parents
    Angle phase
    int64_t change  # in the sum of the gates' prices
    int64_t weight  # the change, plus estimates for depth and pulses
    int source

cdef int MOST_DELAYED, UNLIMITED

@cython.final
cdef class History:
    cdef readonly LinkedGraph graph
    cdef readonly Prices prices
    cdef Vec[Event] events
    cdef Vec[int] deleted, parents, owners, live, live_places, heads, tails
    cdef Vec[Segment] segments
    cdef Vec[uint8_t] is_applied
    cdef Vec[int] leaving, entering

    cdef int record(self, Rewrite rewrite, int64_t allowance) noexcept nogil
    cdef bint covers_exactly(self, Rewrite rewrite) noexcept nogil
    @cython.locals(event=Event, segment=Segment)
    cdef void add_event(self, Rewrite rewrite) noexcept nogil
    cdef void add_nodes(self, Rewrite rewrite, int first_segment) noexcept nogil
    cdef void extend_segment(self, int segment, int port) noexcept nogil
    cdef void add_deleted(self, Rewrite rewrite) noexcept nogil
    @cython.locals(change=int64_t)
    cdef bint is_affordable(self, int event, int64_t allowance) noexcept nogil
    cdef void forget_last(self) noexcept nogil
    cdef bint apply(self, int event) noexcept nogil
    cdef bint undo(self, int event) noexcept nogil
    cdef bint switch_to(self, int event, bint applied, int limit) noexcept nogil
    cdef bint can_switch(self, int event, bint applied) noexcept nogil
    cdef void splice(self, int event, bint applied) noexcept nogil
    cdef bint order(self, Vec[int]& nodes, int limit) noexcept nogil
    cdef void mark_switched(self, int event, bint applied) noexcept nogil
    cdef void list_nodes(self, int event, bint applied) noexcept nogil
    cdef void force(self, int event, bint applied) noexcept nogil
    cdef void set_live(self, int node, bint is_live) noexcept nogil
    cdef int measure_chains(self, Vec[int]& nodes) noexcept nogil
    cdef int chain_through(self, int node, int direction, Vec[int]& lengths) noexcept nogil
    @cython.locals(order=Vec[int], tape=Tape)
    cpdef Tape flatten(self)
