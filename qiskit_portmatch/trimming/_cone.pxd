cimport cython

from qiskit_portmatch.pauli._cliffords cimport X, Y, Z, axis_of, pulled

cdef class Watched:
    cdef list xs, zs
    cdef object next_bit

    cdef add(self, object pauli)
    cdef bint pull_through(self, int kind, tuple wires) except -1
    @cython.locals(axis=int)
    cdef bint pull_through_clifford(self, int wire, int element) except -1
    cdef bint pull_through_controlled(self, int kind, int first, int second) except -1
    cdef clashes(self, int wire, int axis)
    cdef toggle(self, int wire, int axis, object rows)

@cython.locals(watched=Watched)
cpdef within_the_cone(object form, object regions, object read)
