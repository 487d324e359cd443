cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport Angle, Term
from qiskit_portmatch.graph._tape cimport GLOBAL_PHASE, NO_TAG, Tape

@cython.final
cdef class Templates(Tape):
    cdef Vec[int] starts
    cdef Vec[int] widths
    cdef Vec[int] symbol_counts
    cdef bint is_normal

    cdef void emit(self, int entry, Vec[int]& wires, Vec[Angle]& values, Tape out) noexcept nogil
    @cython.locals(entries=Vec[int], wires=Vec[int], values=Vec[Angle], out=Tape)
    cpdef Tape expand(self, Tape tape, list kinds, bint marks_origins)
    cdef void close_entry(self) noexcept nogil
    @cython.locals(
        sizes=Vec[int], kinds=Vec[int], widths=Vec[int], wires=Vec[int], angle_counts=Vec[int],
        values=Vec[double], term_counts=Vec[int], symbols=Vec[int], weights=Vec[double],
    )
    cpdef fill(self, dict arrays)
