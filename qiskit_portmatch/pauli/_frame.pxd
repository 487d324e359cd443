cimport cython

from qiskit_portmatch.pauli._cliffords cimport AXIS, MINUS, X, Y, Z, axis_of, pulled

cdef class Frame:
    cdef list rows
    cdef object qubit_count  # Python's, since it shifts a bit past any machine word

    @cython.locals(kind=int, element=int, wire=int, wires=tuple)
    cpdef apply(self, tuple gate)
    @cython.locals(own=tuple)
    cdef tuple row(self, int wire, int axis)
    cdef multiply_clashing(self, int wire, int axis, tuple factor)

cdef tuple product(tuple first, tuple second)
