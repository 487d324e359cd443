cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport FORWARD, NONE, LinkedGraph
from qiskit_portmatch.graph._prices cimport Prices
from qiskit_portmatch.pauli._cliffords cimport element_of, is_controlled, is_rotation

cdef struct Member:
    int node
    int outside  # for a pinned gate, its port that leaves the window; else NONE
    int needs  # for a pinned gate, the earlier pins that it depends on outside, as a set

cdef int BLOCKED, MOST_MEMBERS, MOST_VISITS
cdef double JOIN_CHANCE, NEVER

@cython.final
cdef class Window:
    cdef LinkedGraph graph
    cdef Prices prices
    cdef Random random
    cdef int direction, most_gates, most_demands
    cdef Vec[int] wires, heads, pins, stack
    cdef Vec[Member] members
    cdef int gate_count, demand_count, stamp
    cdef double horizon

    cdef void grow(self, int seed, int direction, int most_gates, int most_demands) noexcept nogil
    cdef void open_wire(self, int port) noexcept nogil
    cdef int next_qubit(self) noexcept nogil
    cdef bint take(self, int port) noexcept nogil
    cdef bint take_leaving(self, int node, int outside) noexcept nogil
    cdef bint has_room_for(self, int node) noexcept nogil
    cdef void add(self, int node, int outside, int needs) noexcept nogil
    cdef int dependencies(self, int port) noexcept nogil
    cdef void trim(self) noexcept nogil
    cdef int qubit_of(self, int port) noexcept nogil
    cdef double key(self, int node) noexcept nogil
