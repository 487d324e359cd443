cimport cython

from qiskit_portmatch._native cimport *

cdef struct Edge:
    int first
    int second
    double edge_price
    bint has_rzz

cdef struct Neighbour:
    int site
    int edge

@cython.final
cdef class Sites:
    cdef readonly int size
    cdef readonly list places
    cdef Vec[Edge] edges
    cdef Vec[int] first_arcs, links
    cdef Vec[Neighbour] arcs

    @cython.locals(queue=Vec[int])
    cdef void measure_from(self, int source) noexcept nogil
