cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE

cdef enum:
    PAULIS = 64
    FRAMES = 6720
    MOVES = 27
    MOVES_PER_PAIR = 9
    LEVELS = 16

cdef int first_of_pair(int move) noexcept nogil
cdef int second_of_pair(int move) noexcept nogil
cdef bint anticommute(int left, int right) noexcept nogil

@cython.final
cdef class Frames:
    cdef Vec[int] planes, numbers
    cdef int plane_count
    cdef Vec[uint8_t] offers
    cdef Vec[uint64_t] offer_masks, line_reach, triangle_reach
    cdef Vec[uint16_t] successors

    cdef void number_planes(self) noexcept nogil
    @cython.locals(generators="int[6]")
    cdef void explore(self) noexcept nogil
    cdef int add(self, int* generators) noexcept nogil
    cdef int number_of(self, int* generators) noexcept nogil
    cdef int key_of(self, int* generators) noexcept nogil
    cdef int first_offer(self, int frame, int move) noexcept nogil
    cdef int second_offer(self, int frame, int move) noexcept nogil
    @cython.locals(mask=uint64_t)
    cdef void fill_reach(self, Vec[uint64_t]& reach, int move_count) noexcept nogil
