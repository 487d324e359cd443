cimport cython

from qiskit_portmatch._native cimport *

cdef struct Interaction:
    int wire
    int weight

@cython.final
cdef class Annealer:
    cdef int size
    cdef Vec[int] distances, places, holders, interacting
    cdef Vec[Vec[Interaction]] interactions
    cdef Vec[Vec[int]] neighbours
    cdef Random random

    cpdef anneal(self, int steps, double temperature)
    cdef void propose(self, double temperature) noexcept nogil
    @cython.locals(draw=double)
    cdef bint accepts(self, int64_t change, double temperature) noexcept nogil
    @cython.locals(total=int64_t)
    cdef int64_t change(self, int wire, int place, int partner) noexcept nogil
