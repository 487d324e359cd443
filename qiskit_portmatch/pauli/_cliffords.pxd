cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._angles cimport NOT_A_MULTIPLE, PI, TOLERANCE, Angle, multiple_of, negated
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._tape cimport IDENTITY, Tape

cdef enum:
    X = 1
    Z = 2
    Y = 3
    AXIS = 3
    MINUS = 4
    CLASSES = 24
    ELEMENTS = 192

cdef Vec[int] PRODUCTS, INVERSES, IMAGES, QUARTER_TURNS
cdef int FIRST_CONTROLLED, END_CONTROLLED

cpdef int times(int left, int right) noexcept nogil
cpdef int inverse(int element) noexcept nogil
cpdef int pushed(int element, int axis) noexcept nogil
cpdef int pulled(int element, int axis) noexcept nogil
cdef int element_taking(int axis, int image, int other_axis, int other_image) noexcept nogil
cdef bint is_rotation(int kind) noexcept nogil
cdef bint is_controlled(int kind) noexcept nogil
cdef int rotation_kind(int axis) noexcept nogil
cpdef int controlled_kind(int first, int second) noexcept nogil
cpdef int axis_of(int kind, int offset) noexcept nogil
cdef int sign_correction(int axis, int other_axis, int offset) noexcept nogil
cdef int rotation_element(int axis, Angle angle) noexcept nogil
cdef int element_of(Tape tape, int index) noexcept nogil
cdef void add_clifford(Tape tape, int element, int wire) noexcept nogil
cdef void add_rotation(Tape tape, int axis, int wire, Angle angle) noexcept nogil
