cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport LinkedGraph
from qiskit_portmatch.graph._prices cimport Prices
from qiskit_portmatch.graph._tape cimport Tape

@cython.final
cdef class Rewrite(Tape):
    cdef Vec[int] deleted
    cdef Vec[int] firsts
    cdef Vec[int] lasts
    cdef int source
    cdef int pulse_change

    cdef void reset(self) noexcept nogil
    cdef int add_segment(self, int first, int last) noexcept nogil

cdef class Versions:
    cdef void list_neighbours(self, int port, int direction, Vec[int]& out) noexcept nogil
    cdef bint pin(self, int node) noexcept nogil
    cdef void unpin(self) noexcept nogil

cdef class Rewriter:
    cdef LinkedGraph graph
    cdef Prices prices
    cdef Versions versions
    cdef Random random

    cpdef attach(self, LinkedGraph graph, Prices prices, uint64_t seed, Versions versions)
    cdef bint is_seed(self, int node) noexcept nogil
    cdef int find(self, int node) noexcept nogil
    cdef bint build(self, int index, Rewrite out) noexcept nogil
    cdef bint sample(self, int node, int64_t allowance, Rewrite out) noexcept nogil
