cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._cliffords cimport *
from qiskit_portmatch.pauli._rows cimport Rows

@cython.final
cdef class Rotations:
    cdef readonly Tape tape
    cdef readonly int count, qubit_count
    cdef readonly list places
    cdef int word_count
    cdef Rows rows
    cdef Vec[int] qubits, gates, layers, blockers
    cdef Vec[uint64_t] clashes

    cdef int qubit_of(self, int index, int offset) noexcept nogil
    cdef int clifford_row(self, int qubit, int axis) noexcept nogil
    cdef void read(self) noexcept nogil
    @cython.locals(earlier=uint64_t)
    cdef void order(self) noexcept nogil
