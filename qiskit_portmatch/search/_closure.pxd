cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.search._history cimport History

cdef struct Arc:
    int parent
    int child
    int64_t flow

cdef struct Visit:
    int event
    int source  # its place in the tree
    int arc
    int64_t room  # what it and those after it can absorb

cdef int64_t DRIFTS_PER_STEP

@cython.final
cdef class Closure:
    cdef Vec[int64_t] weights
    cdef Vec[Arc] arcs
    cdef Vec[int] first_edge, edges, marks
    cdef Vec[uint8_t] is_kept
    cdef Vec[Visit] tree
    cdef int stamp

    cdef void solve(self, int64_t visits_left) noexcept nogil
    cdef void index_edges(self) noexcept nogil
    cdef int64_t pay_losses(self, int gain) noexcept nogil
    cdef void reach_losses(self, int gain) noexcept nogil

@cython.locals(closure=Closure, step=double, weight=int64_t, visits=int64_t)
cpdef keep_best_closure(History history, double seconds, bint drifts=*)
