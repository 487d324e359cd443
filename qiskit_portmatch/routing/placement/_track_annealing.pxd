cimport cython

from qiskit_portmatch._native cimport *

@cython.final
cdef class TrackAnnealer:
    cdef int size, length
    cdef bint is_closed
    cdef double short_price, long_price, cost, best_cost, reward, temperature, thaw
    cdef Vec[double] prices
    cdef Vec[Vec[int]] neighbours, faces
    cdef Vec[int] track, positions, scratch, best
    cdef Random random

    cpdef anneal(self, int steps, double temperature, double pull, double thaw)
    @cython.locals(draw=double)
    cdef void propose(self) noexcept nogil
    cdef void retract(self) noexcept nogil
    @cython.locals(change=double)
    cdef void reach(self, int site) noexcept nogil
    @cython.locals(change=double, met=int, shared=int, start=int, is_shared=bint, was_shared=bint)
    cdef void flip(self, int face) noexcept nogil
    cdef void reroute(self, int face, int start, int shared) noexcept nogil
    cdef bint follows(self, int first, int second) noexcept nogil
    @cython.locals(net=double, heat=double)
    cdef bint accepts(self, double change, int growth) noexcept nogil
    @cython.locals(total=double)
    cdef void keep_if_best(self) noexcept nogil
    cdef double price(self, int first, int second) noexcept nogil
    cdef void renumber(self, int first) noexcept nogil
