cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.graph._rewrite cimport Versions
from qiskit_portmatch.search._history cimport History

cdef struct Replacement:
    int port
    int next

@cython.final
cdef class AllVersions(Versions):
    cdef History history
    cdef Vec[int] replaced, first_replacement
    cdef Vec[Replacement] replacements
    cdef Vec[int] pins, pinned, trail_sizes, included
    cdef Vec[uint8_t] is_deleted, is_included

    cdef void add_event(self, int event) noexcept nogil
    cdef void grow(self) noexcept nogil
    cdef bint include_ancestors(self, int event) noexcept nogil
    cdef bint include_one(self, int event) noexcept nogil
    cdef void exclude_from(self, int size) noexcept nogil
