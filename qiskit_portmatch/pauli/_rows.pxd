cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.pauli._cliffords cimport MINUS, X, Y, Z, pulled

@cython.final
cdef class Rows:
    cdef int word_count
    cdef Vec[uint64_t] xs, zs, signs, changed

    cdef void reset(self, int qubit_count, int row_count) noexcept nogil
    cdef void copy_from(self, Rows other) noexcept nogil
    cdef int axis(self, int row, int qubit) noexcept nogil
    cdef int sign(self, int row) noexcept nogil
    cdef void put(self, int row, int qubit, int axis) noexcept nogil
    cdef uint64_t clashes(self, int qubit, int axis, int word) noexcept nogil
    cdef void toggle(self, int qubit, int axis, int word, uint64_t rows) noexcept nogil
    cdef void apply_controlled(self, int qubit, int axis, int other, int other_axis) noexcept nogil
    cdef void pull_through(self, int qubit, int element) noexcept nogil
