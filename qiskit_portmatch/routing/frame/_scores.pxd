cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.pauli._rows cimport Rows
from qiskit_portmatch.routing.frame._sites cimport Sites
from qiskit_portmatch.routing.frame._spanning_tree cimport EdgeEffect, SpanningTree

cdef enum:
    MOVE_COUNT = 19
    PAIRS = 16

cdef Vec[int] ENDS

@cython.final
cdef class Scores:
    cdef Sites sites
    cdef Rows rows
    cdef SpanningTree tree
    cdef Vec[Vec[int]] supports
    cdef Vec[Vec[EdgeEffect]] effects
    cdef Vec[int] costs, curves, values, axes, touched
    cdef Vec[int64_t] weights, tables
    cdef Vec[uint64_t] scored
    cdef Vec[uint16_t] is_stale  # a store to a byte could change anything, for all the compiler knows
    cdef int64_t[19] gains
    cdef int curve_length
    cdef int64_t work

    cdef void copy_from(self, Scores other) noexcept nogil
    cdef bint holds(self, int row) noexcept nogil
    cdef void enter(self, int row, int curve) noexcept nogil
    cdef void leave(self, int row) noexcept nogil
    cdef void reweigh(self, int row, int64_t weight) noexcept nogil
    cdef void follow(self, int first, int second) noexcept nogil
    cdef void refresh(self, int row, int first, int second) noexcept nogil
    @cython.locals(is_member=bint)
    cdef inline bint mend_support(self, int row, int site) noexcept nogil
    @cython.locals(values="int*", effect="EdgeEffect*")
    cdef void measure(self, int row) noexcept nogil
    cdef int pair_at(self, int row, int edge) noexcept nogil
    cdef inline void book_all(self, int row, int64_t weight) noexcept nogil
    @cython.locals(table="int64_t*")
    cdef inline void book(self, EdgeEffect& effect, int64_t weight) noexcept nogil
    @cython.locals(table="int64_t*", ends="int*")
    cdef void sum_gains(self, int edge) noexcept nogil
    cdef int cost_after(self, EdgeEffect effect, int move) noexcept nogil
