cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport BACKWARD, NONE
from qiskit_portmatch.graph._rewrite cimport Rewrite, Rewriter
from qiskit_portmatch.graph._tape cimport IDENTITY
from qiskit_portmatch.search._hashing cimport VersionHasher
from qiskit_portmatch.search._history cimport History
from qiskit_portmatch.search._versions cimport AllVersions

cdef int MOST_LOSS, MOST_ANCESTORS

cdef class BestFirst:
    cdef History history
    cdef Rewriter rewriter
    cdef Rewrite rewrite
    cdef VersionHasher hasher
    cdef unordered_set[uint64_t] seen
    cdef Heap queue
    cdef Vec[int] applied
    cdef int next_input
    cdef int64_t work

    cpdef int64_t advance(self, int64_t steps)
    cdef bint expand_next(self) noexcept nogil
    cdef bint check_out(self, Vec[int]& events) noexcept nogil
    cdef void undo_to(self, int size) noexcept nogil
    @cython.locals(change=int64_t)
    cdef int64_t change(self) noexcept nogil
    cdef int record_if_new(self) noexcept nogil

@cython.final
cdef class Branching(BestFirst):
    cdef AllVersions versions
    cdef unordered_set[uint64_t] tried
    cdef Vec[int] ancestors, roots

    cdef void expand_at(self, int node) noexcept nogil
    @cython.locals(digest=uint64_t)
    cdef bint is_untried(self) noexcept nogil
    cdef bint list_ancestors(self) noexcept nogil

@cython.final
cdef class Backtracking(BestFirst):
    cdef Vec[int] previous, lineage, nodes
    cdef int state, best
    cdef int64_t best_change

    cdef void add_state(self) noexcept nogil
    cdef bint check_out_state(self, int state) noexcept nogil
