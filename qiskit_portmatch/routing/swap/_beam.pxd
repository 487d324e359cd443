cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.routing.swap._router cimport Progress, SwapRouter

cdef int CHILDREN, NONE

@cython.final
cdef class SwapBeam:
    cdef SwapRouter router
    cdef double layer_price, distance_price, rebate
    cdef Vec[Progress] kept, children
    cdef Vec[double] prospects
    cdef Heap heap

    @cython.locals(goal=int, noise=double)
    cpdef bint search(self, int width, int stride, double noise, object is_late) except -1
    @cython.locals(own=double)
    cdef void branch(self, int goal, int count, double noise) noexcept nogil
    cdef void keep_best(self, int width) noexcept nogil
    @cython.locals(total=double, time=double)
    cdef double prospect(self, int goal) noexcept nogil
