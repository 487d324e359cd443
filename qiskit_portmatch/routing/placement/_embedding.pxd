cimport cython

from qiskit_portmatch._native cimport *

cdef struct Link:
    int other
    double weight
    double slack

cdef struct Extension:
    int parent
    int site
    double cost

@cython.final
cdef class Embedder:
    cdef int size, count, choices
    cdef Vec[Vec[Link]] links
    cdef Vec[Vec[int]] near
    cdef Vec[int] beam, former, holders
    cdef Vec[double] site_costs, distances, costs
    cdef Vec[Extension] extensions
    cdef Heap heap

    @cython.locals(vertex=int)
    cpdef object search(self, int width, double bound)
    @cython.locals(site=int, left=int)
    cdef void extend(self, int vertex, double bound) noexcept nogil
    @cython.locals(cost=double)
    cdef void offer(self, int parent, int vertex, int site, double bound) noexcept nogil
    cdef void keep_cheapest(self, int vertex, int width) noexcept nogil
