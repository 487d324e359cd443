cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport NOT_A_MULTIPLE, PI, TOLERANCE, Angle, multiple_of, negated
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._prices cimport Prices
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.graph._templates cimport Templates
from qiskit_portmatch.pauli._cliffords cimport *

cdef struct Entangler:
    int kind
    int[2] axes
    int[2] after
    double phase

cdef int T, TDG, ILLEGAL, UNCOUPLED, DEARER

@cython.final
cdef class Lowering:
    cdef Tape tape, out
    cdef Prices prices
    cdef Templates words
    cdef Vec[int] elements, costs, rotation_kinds, eighth_turns, penalties, turners
    cdef Vec[Entangler] entanglers
    cdef Vec[int] pending, open_rotations, next_axes

    @cython.locals(result=Tape)
    cpdef Tape lower(self, Tape tape)
    cdef void look_ahead(self) noexcept nogil
    cdef void take(self, int index) noexcept nogil
    cdef int turner(self, int pending, int axis, int native_axis) noexcept nogil
    cdef int rotation_axis(self, int pending, int axis) noexcept nogil
    cdef void take_rotation(self, int wire, int axis, Angle angle) noexcept nogil
    cdef bint take_eighth_turn(self, int wire, Angle angle) noexcept nogil
    cdef void take_controlled(self, int index) noexcept nogil
    cdef int side_cost(self, int index, int offset, Entangler native, int side) noexcept nogil
    @cython.locals(axes="int[2]")
    cdef void write_controlled(self, int index, Entangler native, int swapped) noexcept nogil
    cdef void write_word(self, int word, int wire) noexcept nogil
    cdef void write_rotation(self, int kind, int wire, Angle angle) noexcept nogil
    cdef void write_fixed(self, int kind, int wire) noexcept nogil
    cdef void flush(self, int wire) noexcept nogil
