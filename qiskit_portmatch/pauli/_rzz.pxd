cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport PI, Angle, negated
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._cliffords cimport *

cdef int RZZ

@cython.locals(turns=int)
cdef void add_rzz(
    Tape out, int first, int axis, int second, int other_axis, Angle angle
) noexcept nogil

@cython.locals(out=Tape, index=int, axis=int, other=int, other_axis=int, pair=int, wire=int, side=int, sign=int)
cpdef Tape with_rzz(Tape form, object is_native, object symbolic)
cdef int sign_for(Tape form, int index, object symbolic) except -2
@cython.locals(index=int, wire=int, first=int)
cdef dict find_sandwiches(Tape form, object is_native)
