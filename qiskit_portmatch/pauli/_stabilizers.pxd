cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.pauli._cliffords cimport AXIS, MINUS, X, Y, Z, pulled

cdef struct Label:
    uint64_t key
    uint64_t check

@cython.final
cdef class LabelledState:
    cdef int word_count, row_count, first_spare, second_spare
    cdef Vec[uint64_t] xs, zs, clashes
    cdef Vec[int] quarters
    cdef Vec[Label] labels
    cdef Random random
    cdef Label label
    cdef bint is_negative

    cdef void reset(self, int qubit_count) noexcept nogil
    cdef void apply_clifford(self, int qubit, int element) noexcept nogil
    cdef void apply_controlled(self, int qubit, int axis, int other, int other_axis) noexcept nogil
    cdef void multiply_anticommuting(self, int qubit, int axis, int factor) noexcept nogil
    cdef void measure(self, int qubit, int axis) noexcept nogil
    cdef void collapse(self, int pivot) noexcept nogil
    cdef void find_clashes(self) noexcept nogil
    @cython.locals(bits=uint64_t)
    cdef void relabel(self, int pivot) noexcept nogil
    @cython.locals(bits=uint64_t)
    cdef void read_label(self) noexcept nogil
    cdef void load_row(self, int row, int qubit, int axis) noexcept nogil
    cdef void copy_row(self, int row, int source) noexcept nogil
    cdef void multiply(self, int row, int factor) noexcept nogil
