cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport NOT_A_MULTIPLE, PI, TOLERANCE, Angle, multiple_of
from qiskit_portmatch.graph._linked cimport FORWARD, NONE, LinkedGraph
from qiskit_portmatch.graph._rewrite cimport Versions
from qiskit_portmatch.graph._tape cimport IDENTITY, KIND_COUNT, OPAQUE, TURN_SIGNS
from qiskit_portmatch.graph._templates cimport Templates
from qiskit_portmatch.matching._automaton cimport Automaton, bound_gate_answer, new_gate_answer

cdef struct Binding:
    int node
    int order  # where the order of a symmetric gate's ports starts in `orders`, or NONE

cdef struct Hit:
    int accept
    int first  # its bindings in `saved`, followed by the identities that it passed
    int end

cdef int MOST_PASSED

@cython.final
cdef class Traversal:
    cdef Automaton automaton
    cdef Templates patterns
    cdef LinkedGraph graph
    cdef Versions versions
    cdef Vec[int] first_symmetry, symmetries, orders
    cdef Vec[Binding] bound, saved
    cdef Vec[int] passed, neighbours
    cdef Vec[Hit] hits
    cdef Vec[int] nodes, ports
    cdef Vec[Angle] values
    cdef double phase
    cdef unordered_set[uint64_t] seen

    cdef int search(self, int root) noexcept nogil
    cdef void visit(self, int state) noexcept nogil
    cdef void look(self, int question, int port) noexcept nogil
    cdef void arrive(self, int question, int port) noexcept nogil
    cdef void bind(self, int question, int node, int offset) noexcept nogil
    cdef int port_of(self, Binding binding, int offset) noexcept nogil
    cdef int offset_of(self, int order, int offset) noexcept nogil
    cdef int pattern_of(self, int hit) noexcept nogil
    cdef Binding binding_of(self, int hit, int gate) noexcept nogil
    cdef bint solve_angles(self, int hit) noexcept nogil
    cdef bint fits(self, int kind, Angle expected, Angle actual) noexcept nogil
    cdef void unpack(self, int hit) noexcept nogil
    cdef bint is_convex(self, int hit) noexcept nogil
    cdef bint repeats(self, int hit) noexcept nogil
    cpdef list find_all(self, bint convex)
