cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._cliffords cimport *

@cython.final
cdef class Straightener:
    cdef Tape tape, out
    cdef bint cancels_twins
    cdef Vec[int] pending, last_ports, former_ports, owners
    cdef Vec[uint8_t] is_cancelled

    cdef void run(self) noexcept nogil
    cdef void take(self, int index) noexcept nogil
    cdef void take_controlled(self, int kind, int wire, int other) noexcept nogil
    cdef bint cancel(self, int axis, int other_axis, int wire, int other) noexcept nogil
    cdef void add_controlled(self, int kind, int wire, int other) noexcept nogil
    cdef void copy_survivors(self, Tape result) noexcept nogil
    cdef void flush(self, int wire) noexcept nogil

@cython.locals(straightener=Straightener, result=Tape)
cpdef Tape straightened(Tape tape, bint cancels_twins=*)
