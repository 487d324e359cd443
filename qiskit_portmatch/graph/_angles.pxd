cimport cython

from qiskit_portmatch._native cimport *

cdef struct Angle:
    double value
    int form  # 0 for none; -f stands for form f negated

cdef struct Term:
    int symbol
    double weight

cdef double PI, TOLERANCE, NEGLIGIBLE_WEIGHT
cdef int64_t NOT_A_MULTIPLE

cdef Angle negated(Angle angle) noexcept nogil
cdef int64_t multiple_of(Angle angle, double unit, double tolerance) noexcept nogil

@cython.final
cdef class Forms:
    cdef Vec[int] starts
    cdef Vec[Term] terms

    @cython.locals(from_left=bint)
    cdef Angle add(self, Angle left, Angle right, double weight) noexcept nogil
    cdef Angle adopt(self, Forms source, Angle angle) noexcept nogil
    cdef Angle substitute(self, Forms source, Angle angle, Vec[Angle]& values) noexcept nogil
    cdef uint64_t digest(self, Angle angle) noexcept nogil
    cdef int symbol_bound(self, Angle angle) noexcept nogil
    cdef int close_form(self) noexcept nogil
    cdef Angle store(self, object linear) except *
    cdef object fetch(self, Angle angle)
