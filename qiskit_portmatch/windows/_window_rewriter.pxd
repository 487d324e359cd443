cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport Angle, negated
from qiskit_portmatch.graph._linked cimport BACKWARD, FORWARD, NONE, LinkedGraph
from qiskit_portmatch.graph._prices cimport Prices
from qiskit_portmatch.graph._rewrite cimport Rewrite, Rewriter, Versions
from qiskit_portmatch.pauli._cliffords cimport *
from qiskit_portmatch.windows._frames cimport (
    MOVES_PER_PAIR, PAULIS, anticommute, first_of_pair, second_of_pair,
)
from qiskit_portmatch.windows._paths cimport PathFinder
from qiskit_portmatch.windows._steps cimport *
from qiskit_portmatch.windows._window cimport Member, Window

cdef struct Payload:
    Angle angle  # of a rotation
    int segment  # of a pinned gate's outside wire; else NONE
    int outside_axis
    int sign  # of a pinned gate's Pauli

cdef int MOST_LOOK_AHEAD, LONGEST_DETOUR, SIZES

@cython.final
cdef class WindowRewriter(Rewriter):
    cdef Window window
    cdef PathFinder finder
    cdef Tableau tableau
    cdef int most_gates, most_demands
    cdef Vec[Payload] payloads
    cdef Vec[int] pin_demands
    cdef Vec[Step] old, new

    cdef int choose_detour(self, int node) noexcept nogil
    cdef int choose_moves(self, int detour) noexcept nogil
    cdef void read(self, Member member, Rewrite out) noexcept nogil
    cdef void cover(self, int segment, int port, Rewrite out) noexcept nogil
    cdef void read_rotation(self, int pauli, Angle angle) noexcept nogil
    cdef void read_pin(self, int pauli, Member member, Rewrite out) noexcept nogil
    cdef void add_demand(self, int pauli, int qubits, Payload payload) noexcept nogil
    @cython.locals(generators="int[4]")
    cdef int start_frame(self) noexcept nogil
    cdef void follow_path(self, int frame) noexcept nogil
    cdef int make_move(self, int frame, int move) noexcept nogil
    cdef void write(self, Rewrite out) noexcept nogil
    @cython.locals(before="int[3]", after="int[3]")
    cdef int pulse_change(self, Rewrite out) noexcept nogil
    cdef int axis_beyond(self, int port, int direction) noexcept nogil
