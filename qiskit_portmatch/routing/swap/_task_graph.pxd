cimport cython

from qiskit_portmatch._native cimport *

cdef struct Task:
    int port
    int width
    int gates
    int swap_gates
    int level
    bint needs_edge

cdef struct Turn:
    int wire
    int task
    int after

@cython.final
cdef class TaskGraph:
    cdef readonly int count, wire_count
    cdef Vec[Task] tasks
    cdef Vec[Turn] turns
    cdef Vec[Vec[int]] queues

    cdef int wire_of(self, int task, int offset) noexcept nogil
