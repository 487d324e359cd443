cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.pauli._cliffords cimport *

cdef enum:
    HADAMARD = 4
    PHASE_GATE = 8

@cython.final
cdef class PhasedState:
    cdef int qubit_count, word_count, eighths
    cdef Vec[uint64_t] f, g, m, hadamards, basis, plain, turned
    cdef Vec[int] quarters, pending, words

    cdef void reset(self, int qubit_count) noexcept nogil
    cdef void apply_clifford(self, int qubit, int element) noexcept nogil
    cdef void apply_controlled(self, int qubit, int axis, int other, int other_axis) noexcept nogil
    cdef int eighths_on_zeros(self) noexcept nogil
    cdef int turn_to_z(self, int qubit, int axis) noexcept nogil
    cdef void take_phase_gate(self, int qubit) noexcept nogil
    cdef void take_hadamard(self, int qubit) noexcept nogil
    cdef void superpose(self, int quarters) noexcept nogil
    cdef int find_pivot(self) noexcept nogil
    cdef void fan_out(self, int pivot) noexcept nogil
    cdef void fan_in(self, int pivot) noexcept nogil
    cdef void settle(self, int pivot, int quarters) noexcept nogil
