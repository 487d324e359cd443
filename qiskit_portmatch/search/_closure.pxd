cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.search._history cimport History

cdef struct Arc:
    int parent
    int child
    int64_t flow

cdef struct Visit:
    int event
    int edge
    int64_t limit
    int64_t absorbed

@cython.final
cdef class Closure:
    cdef Vec[int64_t] weights
    cdef Vec[Arc] arcs
    cdef Vec[int] first_edge, edges, marks, reached
    cdef Vec[uint8_t] is_kept
    cdef Vec[Visit] path
    cdef int stamp

    cdef void solve(self) noexcept nogil
    cdef void index_edges(self) noexcept nogil
    cdef int64_t spread(self, int gain) noexcept nogil
    cdef void enter(self, int event, int64_t limit) noexcept nogil

@cython.locals(closure=Closure)
cpdef keep_best_closure(History history)
