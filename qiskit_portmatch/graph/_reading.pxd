cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport Angle
from qiskit_portmatch.graph._tape cimport NO_TAG, Tape

cdef dict _KINDS
cdef set _HAS_ANGLES

@cython.locals(places=dict, own=list, largest=double, number=double, size=int, wire=int)
cpdef read_nodes(Tape tape, object nodes, object wires, object read_angle, object take_opaque)

@cython.locals(numbers=dict, order=list)
cpdef tuple numbered_steps(object steps)
