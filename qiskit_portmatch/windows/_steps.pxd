cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport PI
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.pauli._cliffords cimport *
from qiskit_portmatch.windows._frames cimport PAULIS

cdef struct Step:
    int qubit
    int axis
    int other_qubit  # of a controlled gate within the window; else NONE
    int other_axis
    int element  # of a one-qubit Clifford; else NONE
    int demand  # of a rotation or a pinned gate; else NONE

cdef Vec[int] PRODUCT_SIGNS
cdef Vec[double] ENTRIES

cdef Step clifford_step(int qubit, int element) noexcept nogil
cdef Step controlled_step(int qubit, int axis, int other_qubit, int other_axis) noexcept nogil
cdef Step demand_step(int qubit, int axis, int demand) noexcept nogil

@cython.final
cdef class Tableau:
    cdef int[12] images

    cdef void reset(self) noexcept nogil
    cdef int image(self, int qubit, int axis) noexcept nogil
    cdef int axis_for(self, int qubit, int pauli) noexcept nogil
    @cython.locals(images="int[4]")
    cdef void prepend_clifford(self, int qubit, int element) noexcept nogil
    cdef void prepend_controlled(self, Step step) noexcept nogil
    cdef void multiply_others(self, int qubit, int kept_axis, int factor) noexcept nogil
    cdef int local_element(self, int qubit) noexcept nogil

@cython.locals(left="double[16]", right="double[16]")
cdef double phase_between(Vec[Step]& old, Vec[Step]& new) noexcept nogil
@cython.locals(part="double[16]")
cdef void first_column(Vec[Step]& steps, double* state) noexcept nogil
cdef void apply(double* state, int qubit, int matrix) noexcept nogil
@cython.locals(axes="int[3]")
cdef int count_pulses(Vec[Step]& steps, int* before, int* after) noexcept nogil
