"""Finds a short path of frames to the goal, along which each rotation's Pauli is on offer.

A *demand* is a Pauli to be placed. Placing one as soon as it is offered never hurts, so a state is
a frame and the set of demands still *waiting*.
"""

from __future__ import annotations

from typing import Any

import cython

from qiskit_portmatch.windows._frames import Frames, shared_frames

if not cython.compiled:
    from qiskit_portmatch._native import (
        Random,
        Vec,
        bit,
        count_bits,
        highest_bit,
        lowest_bit,
        scramble,
    )
    from qiskit_portmatch._structs import Demand, Memo
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.windows._frames import FRAMES, LEVELS, MOVES, PAULIS, anticommute

MEMOS = 1024


class PathFinder:
    frames: Frames
    random: Random
    demands: Vec[Demand]
    takers: Any  # by qubit and Pauli: the demands that it would meet
    path: Vec[int]  # the moves last found
    trail: Vec[int]
    memos: Vec[Memo]  # states that failed; a clash overwrites
    problem: int
    move_count: int
    node_limit: int
    nodes_left: int

    def __init__(self, node_limit: int) -> None:
        self.frames, self.node_limit = shared_frames(), node_limit
        self.restart(0)

    def restart(self, seed: int) -> None:
        """Forgets all earlier problems, so that results depend on the seed alone."""
        self.random.seed(seed)
        self.problem = 0
        self.memos.assign(MEMOS, Memo(0, 0))

    def begin(self, move_count: int) -> None:
        """Starts a problem, whose demands are to be added next."""
        self.move_count = move_count
        for demand in self.demands:
            for qubit in range(3):
                self.takers[PAULIS * qubit + demand.pauli] = 0
        self.demands.clear()

    def add_demand(self, pauli: int, qubits: int) -> None:
        """Adds a demand that comes before those added so far, wherever the two anticommute."""
        for later in range(self.demands.size()):
            if anticommute(self.demands[later].pauli, pauli):
                self.require(later, self.demands.size())
        for qubit in range(3):
            self.takers[PAULIS * qubit + pauli] |= (qubits >> qubit & 1) << self.demands.size()
        self.demands.push_back(Demand(pauli, qubits, 0))

    def require(self, demand: int, needed: int) -> None:
        self.demands[demand].needs |= 1 << needed

    def everything(self) -> int:
        return (1 << self.demands.size()) - 1

    def qubit_for(self, demand: int, frame: int, waiting: int) -> int:
        """The qubit on which a demand can be placed now, or NONE."""
        if waiting >> demand & 1 and not waiting & self.demands[demand].needs:
            for qubit in range(3):
                if self.frames.offer_masks[3 * frame + qubit] & bit(self.demands[demand].pauli):
                    return qubit if self.demands[demand].qubits >> qubit & 1 else NONE
        return NONE

    def after_placing(self, frame: int, waiting: int) -> int:
        offered = 0
        for offer in range(9):
            offered |= self.takers[PAULIS * (offer // 3) + self.frames.offers[9 * frame + offer]]
        offered &= waiting
        while offered:
            demand = highest_bit(offered)
            offered ^= 1 << demand
            waiting ^= 0 if waiting & self.demands[demand].needs else 1 << demand
        return waiting

    def shortest_length(
        self, offers: list[int], paulis: list[int], pair_count: int, most_moves: int
    ) -> int | None:
        """A whole problem, from two offers of each of the first two qubits; for checking."""
        generators: Any
        generators = offers
        self.begin(pair_count * MOVES // 3)
        for pauli in paulis:
            self.add_demand(pauli, 0b111)
        is_found = self.find_shortest(self.frames.number_of(generators), most_moves)
        return self.path.size() if is_found else None

    def find_shortest(self, frame: int, most_moves: int) -> bool:
        if not self.find(frame, most_moves, self.node_limit):
            return False
        while self.find(frame, self.path.size() - 1, self.node_limit):
            pass
        return True

    def find(self, frame: int, most_moves: int, node_limit: int) -> bool:
        """Looks for any path within the limits, and leaves `path` as it was if it finds none."""
        self.problem += 1
        self.nodes_left = node_limit
        self.trail.clear()
        waiting = self.after_placing(frame, self.everything())
        if most_moves < 0 or not self.descend(frame, waiting, min(most_moves, LEVELS)):
            return False
        self.path = self.trail
        return True

    def descend(self, frame: int, waiting: int, moves_left: int) -> bool:
        reach: Any
        moves: Any
        lefts: Any
        if frame == 0 and waiting == 0:
            return True
        if moves_left == 0 or self.nodes_left == 0 or not self.is_new(frame, waiting, moves_left):
            return False
        self.nodes_left -= 1
        wanted, rest = 1, waiting
        while rest:
            wanted |= bit(self.demands[lowest_bit(rest)].pauli)
            rest &= rest - 1
        if self.move_count == MOVES:
            reach = cython.address(self.frames.triangle_reach[(moves_left - 1) * FRAMES])
        else:
            reach = cython.address(self.frames.line_reach[(moves_left - 1) * FRAMES])
        count = 0
        for move in range(self.move_count):
            moves[count] = move
            count += not wanted & ~reach[self.frames.successors[frame * MOVES + move]]
        # Moves that leave the fewest demands come first, and otherwise the order is random.
        for index in range(count):
            move = moves[index]
            lefts[move] = self.after_placing(self.frames.successors[frame * MOVES + move], waiting)
            moves[index] = count_bits(lefts[move]) << 13 | self.random.below(256) << 5 | move
        while count:
            best = 0
            for index in range(1, count):
                best = index if moves[index] < moves[best] else best
            count -= 1
            move, moves[best] = moves[best] & 31, moves[count]
            self.trail.push_back(move)
            following = self.frames.successors[frame * MOVES + move]
            if self.descend(following, lefts[move], moves_left - 1):
                return True
            self.trail.pop()
            if self.nodes_left == 0:
                break
        return False

    def is_new(self, frame: int, waiting: int, moves_left: int) -> bool:
        key = scramble((self.problem * FRAMES + frame) * bit(30) + waiting)
        place = key & (MEMOS - 1)
        if self.memos[place].key == key and self.memos[place].moves_left >= moves_left:
            return False
        self.memos[place] = Memo(key, moves_left)
        return True
