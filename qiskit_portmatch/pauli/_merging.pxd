cimport cython
from libcpp.unordered_map cimport unordered_map

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport NOT_A_MULTIPLE, PI, TOLERANCE, Angle, multiple_of
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._cliffords cimport *
from qiskit_portmatch.pauli._stabilizers cimport LabelledState

cdef struct Host:
    int index
    uint64_t check
    bint is_negative

cdef int MOST_QUBITS, SLICE_GATES

@cython.final
cdef class Merger:
    cdef Tape tape
    cdef LabelledState state
    cdef Vec[int] is_frozen, qubits, tracked
    cdef unordered_map[uint64_t, Host] hosts
    cdef int capacity, merges
    cdef bint merges_cliffords

    cpdef int run_round(self, bint merges_cliffords, object is_late) except -1
    cdef void restart(self) noexcept nogil
    cdef bint track(self, int index) noexcept nogil
    cdef void take(self, int index) noexcept nogil
    cdef bint is_mergeable_clifford(self, int index) noexcept nogil
    cdef void merge(self, int index) noexcept nogil
