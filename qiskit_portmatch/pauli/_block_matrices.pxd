cimport cython
from libc.math cimport cos, sin

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._cliffords cimport *

cdef enum:
    ENTRIES = 32

@cython.final
cdef class BlockProducts:
    cdef Vec[double] entries, turned, twice_turned
    cdef Vec[int] open_blocks, first_wires, owners

    @cython.locals(block=int, side=int, half=double)
    cdef void take(self, Tape form, int index) noexcept nogil
    cdef int open_block(self, int wire, int other) noexcept nogil
    @cython.locals(side=int)
    cdef void take_controlled(self, int block, int kind, int wire) noexcept nogil

@cython.locals(row=int, other=int, real=double, imaginary=double, sign=double)
cdef void times_pauli(Vec[double]& source, int first, int axis, int side, Vec[double]& out) noexcept nogil
@cython.locals(products=BlockProducts, index=int)
cpdef tuple block_matrices(Tape form)
