cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE

cdef struct Cx:
    int control
    int target

cdef enum:
    MATRIX = 0
    DUAL = 1

cdef int FAR

@cython.final
cdef class Elimination:
    cdef int size, word_count
    cdef Vec[int] first_neighbour, neighbours
    cdef Vec[uint64_t] rows
    cdef Vec[int] pivots
    cdef Vec[Cx] gates
    cdef Random random
    cdef double jitter
    cdef Vec[int] tree, parents, distances, stack
    cdef Heap queue

    cdef bint entry(self, int side, int vertex, int column) noexcept nogil
    cdef void add_row(self, int side, int source, int target) noexcept nogil
    cdef void eliminate(self, int vertex, int column, int first_side) noexcept nogil
    cdef void clear_column(self, int side, int column, int root) noexcept nogil
    cdef void grow_tree(self, int side, int column, int root) noexcept nogil
    cdef void attach(self, int vertex) noexcept nogil
    cdef void relax(self, int vertex, int side, int column) noexcept nogil
    cdef int degree(self, int vertex) noexcept nogil
    cdef bint is_cut(self, int vertex) noexcept nogil
    cdef int column_weight(self, int side, int column) noexcept nogil
