cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.routing.frame._sites cimport Sites

cdef struct RouterStep:
    int row
    int first
    int first_axis
    int second
    int second_axis

cdef enum:
    FULL_BLOCK = 3

@cython.final
cdef class Steps:
    cdef Sites sites
    cdef Vec[RouterStep] taken
    cdef Vec[int] last_edges, block_sizes, levels
    cdef readonly double spent
    cdef readonly int depth

    cdef void copy_from(self, Steps other) noexcept nogil
    @cython.locals(is_open=bint)
    cdef int room(self, int edge) noexcept nogil
    cdef int level(self, int edge) noexcept nogil
    cdef void charge(self, int edge, int gates) noexcept nogil
