cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.linear._elimination cimport DUAL, MATRIX, Cx, Elimination

cdef struct Choice:
    int state
    int vertex
    int column
    int side
    uint64_t seed

cdef struct Logged:
    Cx gate
    int previous

cdef double ONE_WEIGHT, FULL_WEIGHT_SIZE, EDGE_WEIGHT
cdef int MOST_VERTICES, MOST_COLUMNS

@cython.final
cdef class Beam:
    cdef Elimination work
    cdef int width, trees
    cdef bint permutes
    cdef Random random
    cdef Vec[uint64_t] rows, next_rows
    cdef Vec[int] pivots, next_pivots, lengths, next_lengths, ends, next_ends
    cdef Vec[int] vertices, columns, weights
    cdef Vec[Logged] log
    cdef Vec[Choice] choices
    cdef Heap ranking, queue
    cdef unordered_set[uint64_t] seen

    cdef void advance(self) noexcept nogil
    cdef void offer_choices(self, int state) noexcept nogil
    cdef void list_vertices(self) noexcept nogil
    cdef void weigh_columns(self) noexcept nogil
    cdef void list_columns(self, int vertex) noexcept nogil
    cdef void restore(self, int state) noexcept nogil
    cdef void play(self, Choice choice) noexcept nogil
    cdef double estimate(self) noexcept nogil
    @cython.locals(digest=uint64_t)
    cdef bint is_new(self) noexcept nogil
    cdef void keep(self, int length, int end) noexcept nogil
    cdef void turn_over(self) noexcept nogil
