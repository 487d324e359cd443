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

@cython.locals(out=Tape, index=int, pair=int, wire=int, side=int)
cpdef Tape with_rzz(Tape form, object is_native)
@cython.locals(index=int, wire=int, first=int)
cdef dict find_sandwiches(Tape form, object is_native)
