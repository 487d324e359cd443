cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.pauli._rotations cimport Rotations
from qiskit_portmatch.routing.frame._scores cimport Scores

cdef enum:
    FULL_WEIGHT = 65536

cdef Vec[int] WEIGHTS

@cython.final
cdef class Lookahead:
    cdef Rotations rotations
    cdef Scores scores
    cdef Vec[int] order, turns, blockers, layers, seen, ready
    cdef Vec[uint8_t] is_placed
    cdef int size, cursor, placed
    cdef double layer_fade, turn_fade

    cdef void copy_from(self, Lookahead other) noexcept nogil
    cdef void admit(self, int row) noexcept nogil
    @cython.locals(later=uint64_t)
    cdef void place(self, int row) noexcept nogil
    @cython.locals(ahead=int)
    cdef void fill(self) noexcept nogil
    cdef void weigh(self) noexcept nogil
    @cython.locals(earlier=uint64_t)
    cdef int layer_of(self, int row, int first_word) noexcept nogil
    @cython.locals(is_cheaper=bint)
    cdef int cheapest_ready(self) noexcept nogil
