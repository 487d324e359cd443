cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.routing.swap._task_graph cimport TaskGraph, Task, Turn

cdef struct SwapSettings:
    double fade
    int view
    double thrift
    double lateness
    int margin
    double waiting
    double earliness
    double homing
    double noise

cdef struct Coupler:
    int qubit
    double price

cdef struct Pull:
    int wire
    double weight

cdef struct Entry:
    int former
    int first
    int second

cdef struct Progress:
    Vec[int] places
    Vec[int] holders
    Vec[int] clocks
    Vec[int] blocks
    Vec[int] done
    Vec[int] heads
    Vec[uint8_t] is_run
    int cursor
    int count
    int horizon
    int entry
    double spent

cdef int FULL_BLOCK, NONE

@cython.final
cdef class SwapRouter:
    cdef readonly TaskGraph task_graph
    cdef readonly int64_t work
    cdef int size, target
    cdef bint is_stale, is_done
    cdef double home_weight
    cdef SwapSettings settings
    cdef Progress now
    cdef Vec[double] distances, fades
    cdef Vec[Vec[Coupler]] couplers
    cdef Vec[Vec[Pull]] pulls
    cdef Vec[int] homes, busy, pulled, seen, keys
    cdef Vec[Entry] log
    cdef Heap runnable
    cdef Random random

    cpdef begin(self, object starts, SwapSettings settings, bint comes_home)
    @cython.locals(entry=int)
    cpdef list moves(self)
    cdef void advance(self, int goal) noexcept nogil
    @cython.locals(base=int, task=int, first=int, second=int, weight=double)
    cdef void look(self, int base) noexcept nogil
    cdef void pull(self, int wire, int other, double weight) noexcept nogil
    @cython.locals(total=double)
    cdef double distance_to_go(self) noexcept nogil
    @cython.locals(most=double, merit=double, gain=double, rank=double, best=int, other=int)
    cdef bint swap_greedily(self) noexcept nogil
    @cython.locals(most=double, merit=double, best=int, other=int)
    cdef void force(self) noexcept nogil
    @cython.locals(least=double, best=int)
    cdef int nearest_ready(self) noexcept nogil
    cdef bint run_fences(self) noexcept nogil
    @cython.locals(total=double)
    cdef double gain(self, int start, int end) noexcept nogil
    @cython.locals(merit=double)
    cdef double merit(self, int qubit, Coupler coupler, double gain) noexcept nogil
    cdef double delay(self, int first, int second) noexcept nogil
    cdef int swap_gates(self, int first, int second) noexcept nogil
    cdef void swap(self, int first, int second) noexcept nogil
    cdef void offer(self, int wire) noexcept nogil
    cdef void run_offered(self) noexcept nogil
    cdef void run(self, int task) noexcept nogil
    cdef bint is_ready(self, int task) noexcept nogil
    @cython.locals(start=int)
    cdef int start_of(self, int task) noexcept nogil
    cdef double price_between(self, int first, int second) noexcept nogil
    cdef double distance(self, int first, int second) noexcept nogil
