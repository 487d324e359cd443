cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.pauli._cliffords cimport X, Y, Z
from qiskit_portmatch.pauli._rotations cimport Rotations
from qiskit_portmatch.routing.frame._sites cimport Sites
from qiskit_portmatch.routing.frame._ledger cimport Steps, RouterStep
from qiskit_portmatch.routing.frame._scores cimport ENDS, MOVE_COUNT, Scores
from qiskit_portmatch.routing.frame._lookahead cimport FULL_WEIGHT, Lookahead

cdef enum:
    SWAP = 18
    CLIFFORD_CURVE = 1
    CLOSING_CURVE = 2

cdef Vec[int] LENGTHS, AXES
cdef double FREE_PRICE

@cython.final
cdef class Router:
    cdef readonly Rotations rotations
    cdef readonly Sites sites
    cdef readonly object settings
    cdef readonly Steps steps
    cdef Scores scores
    cdef Lookahead lookahead
    cdef Random random
    cdef Vec[double] merits
    cdef Vec[int] best_moves
    cdef Vec[uint8_t] is_locked
    cdef double noise, depth_aversion
    cdef int patience, waited, target, freed
    cdef bint uses_rzz, is_closing
    cdef readonly bint is_done

    cpdef copy_from(self, Router other)
    @cython.locals(last=int64_t)
    cpdef advance(self, int rotations, double most_spent, int64_t work)
    @cython.locals(edge=int, control=int, target=int)
    cpdef follow(self, object gates)
    @cython.locals(ahead=double, closing=double)
    cpdef tuple costs_to_come(self)
    cdef void check_reach(self) except *
    cdef void weigh_clifford(self, int curve, int64_t weight) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef void close(self) noexcept nogil
    cdef int cheapest_wire(self) noexcept nogil
    cdef bint move_greedily(self) noexcept nogil
    cdef void rate(self, int edge) noexcept nogil
    cdef double merit(self, int edge, int move, int room) noexcept nogil
    cdef int first_move(self, int edge) noexcept nogil
    @cython.locals(is_wasteful=bint)
    cdef void force(self, int row, int kept) noexcept nogil
    cdef void make(self, int edge, int move) noexcept nogil
    cdef void add_gate(self, int first, int axis, int second, int other_axis) noexcept nogil
    cdef void settle(self, int edge, int gates) noexcept nogil
    cdef void charge(self, int edge, int gates) noexcept nogil
    cdef void place_ready(self) noexcept nogil
    cdef void try_placing(self, int row) noexcept nogil
    cdef int edge_between(self, int first, int second) noexcept nogil
