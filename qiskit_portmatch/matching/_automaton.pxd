cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._templates cimport Templates

cdef int BYTE

cpdef int new_gate_answer(int kind, int port) noexcept nogil
cpdef int bound_gate_answer(int slot, int kind, int port) noexcept nogil

@cython.final
cdef class Automaton:
    cdef readonly Templates patterns
    cdef readonly dict columns
    cdef Vec[int] first_accept, accepted, first_gate_slot, gate_slots
    cdef Vec[int] first_question, slots, ports, directions
    cdef Vec[int] first_answer, answers, children

    cdef int child(self, int question, int answer) noexcept nogil
    @cython.locals(kinds=Vec[int], widths=Vec[int])
    cdef bint is_sound(self) except -1
    cdef bint is_sound_below(
        self, int state, int depth, Vec[int]& kinds, Vec[int]& widths
    ) noexcept nogil
    cdef bint accepts_soundly(self, int accept, Vec[int]& kinds) noexcept nogil
