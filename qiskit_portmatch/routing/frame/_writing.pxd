cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport PI, Angle
from qiskit_portmatch.graph._tape cimport Tape
from qiskit_portmatch.pauli._clifford_phase cimport PhasedState
from qiskit_portmatch.pauli._cliffords cimport *
from qiskit_portmatch.pauli._rotations cimport Rotations
from qiskit_portmatch.pauli._rzz cimport add_rzz
from qiskit_portmatch.routing.frame._ledger cimport RouterStep
from qiskit_portmatch.routing.frame._router cimport Router

@cython.final
cdef class Writer:
    cdef Router router
    cdef Rotations rotations
    cdef Tape out
    cdef PhasedState state
    cdef Vec[int] places, ends

    cdef void run(self) noexcept nogil
    cdef void undo_clifford(self) noexcept nogil
    cdef void write(self, RouterStep step) noexcept nogil
    cdef void finish_wire(self, int wire) noexcept nogil

@cython.locals(writer=Writer, place=int)
cpdef list write_routing(Router router, Tape out)
