cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.routing._sites cimport Sites

cdef struct EdgeEffect:
    int edge
    int pair
    int on_first
    int on_second
    int on_both

@cython.final
cdef class SpanningTree:
    cdef Sites sites
    cdef int cost
    cdef Vec[int] nodes, parents, gaps, first_children, siblings, near, members, withouts

    cdef int span(self, Vec[int]& support, Vec[EdgeEffect]& effects) noexcept nogil
    cdef void grow_tree(self) noexcept nogil
    cdef int gather_near(self, int member) noexcept nogil
    cdef int cost_without(self, int held) noexcept nogil
    cdef void look_around(self, int member, Vec[EdgeEffect]& effects) noexcept nogil
