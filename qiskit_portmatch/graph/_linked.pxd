cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._tape cimport BOUNDARY, NO_TAG, Tape

cdef enum:
    FORWARD = 0
    BACKWARD = 1
    NONE = -1

cdef struct Port:
    int node
    int[2] link  # the next port on the wire, in each direction

cdef double END_OF_TIME, LEAST_GAP

@cython.final
cdef class LinkedGraph(Tape):
    cdef readonly int input_size
    cdef Vec[Port] ports
    cdef Vec[double] times
    cdef Vec[int] inputs
    cdef Vec[int] marks
    cdef int stamp
    cdef Vec[int] stack
    cdef Vec[int] delayed
    cdef Vec[double] former_times
    cdef Vec[int] chain_lengths
    cdef Heap queue

    cdef void index_new_nodes(self) noexcept nogil
    cdef void drop_nodes_from(self, int node) noexcept nogil
    cdef void join(self, int source, int target) noexcept nogil
    cdef int neighbour(self, int port, int direction) noexcept nogil
    cdef int fresh_stamp(self) noexcept nogil
    cdef void schedule(self, Vec[int]& nodes) noexcept nogil
    cdef bint order_edge(self, int port, int limit) noexcept nogil
    cdef void delay(self, int node, double time) noexcept nogil
    cdef bint is_convex(self, Vec[int]& nodes) noexcept nogil
    @cython.locals(waiting=Vec[int])
    cdef void sort_nodes(self, Vec[int]& order) noexcept nogil
    @cython.locals(last_port=Vec[int])
    cdef void link_wires(self) noexcept nogil
