cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport NONE
from qiskit_portmatch.windows._frames cimport FRAMES, LEVELS, MOVES, PAULIS, Frames, anticommute

cdef struct Demand:
    int pauli
    int qubits  # those on which it may be placed, as a set
    int needs  # the demands that must be placed first, all later in the list

cdef struct Memo:
    uint64_t key
    int moves_left

cdef int MEMOS

@cython.final
cdef class PathFinder:
    cdef Frames frames
    cdef Random random
    cdef Vec[Demand] demands
    cdef Vec[int] path, trail
    cdef Vec[Memo] memos
    cdef uint64_t problem
    cdef int move_count, node_limit, nodes_left
    cdef int[192] takers

    cdef void restart(self, uint64_t seed) noexcept nogil
    cdef void begin(self, int move_count) noexcept nogil
    cdef void add_demand(self, int pauli, int qubits) noexcept nogil
    cdef void require(self, int demand, int needed) noexcept nogil
    cdef int everything(self) noexcept nogil
    cdef int qubit_for(self, int demand, int frame, int waiting) noexcept nogil
    cdef int after_placing(self, int frame, int waiting) noexcept nogil
    @cython.locals(generators="int[4]")
    cpdef shortest_length(self, list offers, list paulis, int pair_count, int most_moves)
    cdef bint find_shortest(self, int frame, int most_moves) noexcept nogil
    cdef bint find(self, int frame, int most_moves, int node_limit) noexcept nogil
    @cython.locals(wanted=uint64_t, count=int, moves="int[28]", lefts="int[27]", reach="uint64_t*")
    cdef bint descend(self, int frame, int waiting, int moves_left) noexcept nogil
    cdef bint is_new(self, int frame, int waiting, int moves_left) noexcept nogil
