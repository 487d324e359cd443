cimport cython

from qiskit_portmatch._native cimport *

cdef struct Joint:
    int port
    int rank
    int turn  # the one-qubit gate that follows

cdef struct Extent:
    int outer
    int rank
    int inner

cdef double TINY

@cython.final
cdef class Contraction:
    cdef Vec[int] order, firsts, owners, twins, lengths, widths, is_onward, ranks, left
    cdef Vec[Vec[int]] edge_gates
    cdef Vec[Vec[Joint]] lines
    cdef Vec[Vec[Complex]] bras, messages, arriving, products, stages
    cdef Vec[Extent] extents
    cdef Vec[Complex] paulis, turns, weights, slopes, environments, matrix, back, spare, sent
    cdef double total
    cdef int turn_count

    @cython.locals(count=int)
    cpdef double distance(self, object turns, object weights, int sweeps) except? -1
    @cython.locals(weight=Complex, size=int)
    cdef void weigh(self, int port, int without, Vec[Complex]& product) noexcept nogil
    cdef void sweep(self, bint is_last) noexcept nogil
    @cython.locals(scale=Complex, value=Complex, norm=double)
    cdef void send(self, int port) noexcept nogil
    cdef void deliver(self, int port) noexcept nogil
    @cython.locals(factor=Complex)
    cdef void absorb(self, int port) noexcept nogil
    @cython.locals(inner=int, extent=Extent)
    cdef void contract(self, int port) noexcept nogil
    @cython.locals(factor=Complex, scale=Complex, slope=Complex, value=Complex)
    cdef void differentiate(self, int port) noexcept nogil
    cdef void load(self, Joint joint, bint is_transposed) noexcept nogil
    @cython.locals(slope=Complex)
    cdef void unload(self, Joint joint, bint is_transposed) noexcept nogil
    @cython.locals(total=Complex, scale=Complex, inner=int)
    cdef void surround(self, int port) noexcept nogil

@cython.locals(total=Complex)
cdef Complex dot(Vec[Complex]& first, int start, Vec[Complex]& second, int other, int count) noexcept nogil
cdef int place_of(int row, int column, bint is_transposed) noexcept nogil
cdef void add_scaled(Vec[Complex]& source, int start, Complex factor, Vec[Complex]& sums, int other, int count) noexcept nogil
cdef double squared(Complex value) noexcept nogil
cdef Complex reciprocal(Complex value) noexcept nogil
@cython.locals(a=Complex, b=Complex, c=Complex, d=Complex, up=Complex, down=Complex)
cdef void widen(Vec[Complex]& narrow, Vec[Complex]& matrix, Extent extent, Vec[Complex]& wide) noexcept nogil
@cython.locals(a=Complex, b=Complex, c=Complex, d=Complex, up=Complex, down=Complex)
cdef void narrow_down(Vec[Complex]& wide, Vec[Complex]& matrix, Extent extent, Vec[Complex]& narrow) noexcept nogil
@cython.locals(a=Complex, b=Complex, c=Complex, d=Complex, up=Complex, down=Complex)
cdef void correlate(Vec[Complex]& wide, Vec[Complex]& narrow, Extent extent, Vec[Complex]& matrix) noexcept nogil
