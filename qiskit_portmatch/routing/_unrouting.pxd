cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._cliffords cimport *

@cython.locals(formers=Vec[int], latest=Vec[int], is_dropped=Vec[uint8_t], out=Tape, holders=Vec[int],
    index=int, member=int, low=int, high=int, length=int)
cdef tuple _elided(Tape form)
@cython.locals(former=int)
cdef void _follow(Tape form, int index, Vec[int]& formers, Vec[int]& latest) noexcept
@cython.locals(member=int, length=int, axes=list, is_turned=int)
cdef tuple _swap_ending_at(Tape form, int index, Vec[int]& formers)
