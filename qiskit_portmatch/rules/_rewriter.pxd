cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport Angle
from qiskit_portmatch.graph._linked cimport NONE, LinkedGraph
from qiskit_portmatch.graph._prices cimport Prices
from qiskit_portmatch.graph._rewrite cimport Rewrite, Rewriter, Versions
from qiskit_portmatch.graph._templates cimport Templates
from qiskit_portmatch.matching._traversal cimport Traversal

cdef struct Option:
    int hit
    int rule

cdef int MOST_TRIES
cdef int64_t ANY_CHANGE

@cython.final
cdef class RuleRewriter(Rewriter):
    cdef object tables, failure
    cdef Vec[uint8_t] is_conditional
    cdef Templates patterns, replacements
    cdef Traversal traversal
    cdef Vec[int] first_rule, ranked, segments
    cdef Vec[int64_t] changes
    cdef Vec[Option] options

    cdef bint meets_condition(self, int rule) noexcept with gil
    cdef void rank_rules(self) except *
    @cython.locals(total=int64_t)
    cdef int64_t price_of(self, Templates templates, int entry) noexcept nogil
    @cython.locals(is_sure_gain=bint)
    cdef void list_options(self, int node, int64_t allowance, bint prefer_gains) noexcept nogil
