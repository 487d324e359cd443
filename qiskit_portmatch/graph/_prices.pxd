cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport NOT_A_MULTIPLE, PI, TOLERANCE, multiple_of
from qiskit_portmatch.graph._tape cimport KIND_COUNT, OPAQUE, Tape

cdef struct Coupling:
    int target
    int gate_set
    int64_t surcharge

@cython.final
cdef class Prices:
    cdef readonly object table
    cdef Vec[int64_t] weights
    cdef int64_t non_clifford
    cdef readonly int64_t step
    cdef int64_t slack, depth, pulse
    cdef int depth_width
    cdef bint is_coupled
    cdef Vec[int] first_coupling
    cdef Vec[Coupling] couplings
    cdef Vec[int] qubit_gate_sets
    cdef Vec[uint8_t] gate_sets

    cdef int find_coupling(self, int source, int target) noexcept nogil
    cdef bint couples(self, int first, int second) noexcept nogil
    cdef bint allows(self, Tape tape, int index) noexcept nogil
    cdef bint allows_pair(self, int kind, int first, int second) noexcept nogil
    cpdef bint allows_all(self, Tape tape)
    cpdef bint couples_all(self, Tape tape)
    cdef int64_t of_gate(self, Tape tape, int index) noexcept nogil
    @cython.locals(total=int64_t)
    cpdef int64_t total(self, Tape tape)
    @cython.locals(kind=int)
    cdef int add_gate_set(self, object kinds, dict known) except -1
