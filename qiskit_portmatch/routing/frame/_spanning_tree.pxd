cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.routing.frame._sites cimport Sites

cdef struct EdgeEffect:
    int edge
    int pair
    int on_first
    int on_second
    int on_both
    int first_gain
    int second_gain
    int both_gain

cdef enum:
    MEMBERS = 32768

@cython.final
cdef class SpanningTree:
    cdef Sites sites
    cdef int cost
    cdef Vec[int] nodes, parents, gaps, offers, first_children, siblings, near, members, withouts

    cdef int span(self, Vec[int]& support, Vec[EdgeEffect]& effects) noexcept nogil
    @cython.locals(nodes="int*", offers="int*", links="int*", offer=int, best=int, member=int, other=int)
    cdef void grow_tree(self) noexcept nogil
    cdef inline int* links_from(self, int site) noexcept nogil
    cdef inline int gather_near(self, int member) noexcept nogil
    cdef inline int cost_without(self, int held) noexcept nogil
    @cython.locals(here=int, there=int, both=int, change=int)
    cdef inline void look_around(self, int member, Vec[EdgeEffect]& effects) noexcept nogil
