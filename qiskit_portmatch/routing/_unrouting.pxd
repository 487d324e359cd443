cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._cliffords cimport *

@cython.locals(is_dropped=Vec[uint8_t], index=int)
cpdef dict swap_gates(Tape form)
@cython.locals(formers=Vec[int], latest=Vec[int], index=int, member=int, length=int)
cdef dict _swaps_in(Tape form, Vec[uint8_t]& is_dropped)
@cython.locals(is_dropped=Vec[uint8_t], out=Tape, holders=Vec[int], index=int, low=int, high=int)
cdef tuple _elided(Tape form)
@cython.locals(former=int)
cdef void _follow(Tape form, int index, Vec[int]& formers, Vec[int]& latest) noexcept
@cython.locals(member=int, length=int, axes=list, is_turned=int)
cdef tuple _swap_ending_at(Tape form, int index, Vec[int]& formers)
