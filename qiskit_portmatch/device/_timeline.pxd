cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._tape cimport KIND_COUNT, OPAQUE, Tape

cdef struct Calibrated:
    int kind
    int partner
    double seconds
    double loss

@cython.final
cdef class GateTable:
    cdef Vec[Vec[Calibrated]] local
    cdef Vec[Calibrated] anywhere

    cdef Calibrated look_up(self, Tape tape, int index) noexcept nogil

@cython.final
cdef class Timeline:
    cdef readonly double duration, gate_loss
    cdef Tape tape
    cdef GateTable table
    cdef Vec[double] lengths, clocks, starts, ends, idle
    cdef Vec[int] is_pause, pulse_counts

    @cython.locals(end=double, seconds=double, is_pause=bint)
    cdef void take(self, int index) noexcept nogil

@cython.locals(levels=Vec[int], digests=Vec[uint64_t], flags=Vec[int], digest=uint64_t, level=int, is_gate=bint)
cpdef set layer_digests(Tape tape, object is_gate_by_tag=*)
