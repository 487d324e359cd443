cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport BACKWARD, FORWARD, NONE, LinkedGraph
from qiskit_portmatch.graph._tape cimport IDENTITY
from qiskit_portmatch.search._history cimport History

cdef uint64_t BASE

@cython.final
cdef class VersionHasher:
    cdef History history
    cdef LinkedGraph graph
    cdef Vec[int] places, ordered, wire_starts, wire_ends, cuts
    cdef Vec[uint64_t] prefixes, powers

    @cython.locals(total=uint64_t, digest=uint64_t)
    cdef uint64_t of_version(self, Vec[int]& events) noexcept nogil
    cdef void find_cuts(self, Vec[int]& events) noexcept nogil
    cdef uint64_t with_input(self, uint64_t digest, int first, int last) noexcept nogil
    @cython.locals(digest=uint64_t)
    cdef uint64_t of_gate(self, int node) noexcept nogil
