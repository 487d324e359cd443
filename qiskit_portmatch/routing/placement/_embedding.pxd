cimport cython

from qiskit_portmatch._native cimport *

cdef struct Link:
    int other
    double weight

cdef struct Extension:
    int parent
    int site
    double cost

@cython.final
cdef class Embedder:
    cdef int size, count
    cdef Vec[Vec[Link]] edges, links
    cdef Vec[int] degrees, beam, former, holders
    cdef Vec[double] site_costs, costs
    cdef Vec[Extension] extensions
    cdef Heap heap

    @cython.locals(vertex=int)
    cpdef object search(self, int width, double bound)
    cdef void extend(self, int vertex, double bound) noexcept nogil
    @cython.locals(cost=double, is_joined=bint)
    cdef void offer(self, int parent, int vertex, int site, double bound) noexcept nogil
    cdef void keep_cheapest(self, int vertex, int width) noexcept nogil
