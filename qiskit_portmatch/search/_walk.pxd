cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._rewrite cimport Rewrite, Rewriter
from qiskit_portmatch.search._history cimport History

cdef int RIVALS, FAILURE

@cython.final
cdef class Walk:
    cdef History history
    cdef Rewriter rewriter
    cdef Rewrite rewrite
    cdef Random random
    cdef Vec[int] failures

    cpdef int64_t advance(self, int64_t steps, double uphill, double looseness)
    @cython.locals(allowance=int64_t)
    cdef void step(self, double uphill, double looseness) noexcept nogil
    cdef int any_node(self) noexcept nogil
    cdef void bequeath_failures(self, int event) noexcept nogil
