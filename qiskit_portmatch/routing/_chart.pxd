cimport cython

from qiskit_portmatch._native cimport *

cdef struct Edge:
    int first
    int second
    double toll
    bint has_rzz

cdef struct Spoke:
    int site
    int edge

@cython.final
cdef class Chart:
    cdef readonly int size
    cdef readonly list places
    cdef Vec[Edge] edges
    cdef Vec[int] first_arcs, links
    cdef Vec[Spoke] arcs

    @cython.locals(queue=Vec[int])
    cdef void measure_from(self, int source) noexcept nogil
