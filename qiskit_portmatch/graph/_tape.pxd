cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport NOT_A_MULTIPLE, PI, TOLERANCE, Angle, Forms, multiple_of

cdef struct Gate:
    int kind
    int tag  # which instruction an opaque gate stands for
    int port  # where its wires start
    int width
    int angle  # where its angles start
    int angle_count

cdef int BOUNDARY, OPAQUE, IDENTITY, GLOBAL_PHASE, KIND_COUNT, NO_TAG
cdef int[256] TURN_SIGNS

cdef class Tape:
    cdef readonly int wire_count
    cdef Vec[Gate] gates
    cdef Vec[int] wires
    cdef Vec[Angle] angles
    cdef readonly Forms forms
    cdef double phase
    cdef Vec[int] phase_forms
    cdef Vec[int] last_append
    cdef int append_count

    cdef int open_gate(self, int kind, int tag) noexcept nogil
    cdef void add_wire(self, int wire) noexcept nogil
    cdef void add_angle(self, Angle angle) noexcept nogil
    cdef void add_one(self, int kind, int wire) noexcept nogil
    cdef void add_two(self, int kind, int first, int second) noexcept nogil
    cdef void add_phase(self, Angle angle) noexcept nogil
    cdef void copy_head(self, Tape source, int index) noexcept nogil
    cdef void copy_gate(self, Tape source, int index) noexcept nogil
    cdef void copy_phase(self, Tape source) noexcept nogil
    cdef void truncate(self, int size) noexcept nogil
    cdef void drop_last_if_idle(self) noexcept nogil
    cdef int wire_of(self, int index, int offset) noexcept nogil
    @cython.locals(wire=int)
    cpdef append(self, int kind, object wires, object angles=*, int tag=*)
    cpdef tuple gate(self, int index)
    @cython.locals(part=Tape, index=int)
    cpdef Tape select(self, object indices)
    @cython.locals(is_used=Vec[uint8_t])
    cpdef list used_wires(self)
    @cython.locals(numbers=Vec[int], out=Tape)
    cpdef Tape relabelled(self, object places)
    cpdef extend(self, Tape other)
    @cython.locals(levels=Vec[int])
    cpdef int depth(self, int least_width)
