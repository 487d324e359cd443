"""The 6,720 frames of three qubits: Cliffords, up to one-qubit Cliffords.

A Pauli is six bits, an X bit and a Z bit for each qubit. In a frame each qubit *offers* the three
Paulis of one plane. A *move* is a gate C(P, Q) between an offer of each of two qubits. Frame 0, in
which each qubit offers its own Paulis, is always the goal.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Vec, bit, count_bits
    from qiskit_portmatch.graph._linked import NONE

    PAULIS, FRAMES, MOVES, MOVES_PER_PAIR, LEVELS = 64, 6720, 27, 9, 16


def first_of_pair(move: int) -> int:
    """The pairs are (0, 1), (1, 2) and (2, 0), so a line uses the first two."""
    return move // MOVES_PER_PAIR


def second_of_pair(move: int) -> int:
    return (move // MOVES_PER_PAIR + 1) % 3


def anticommute(left: int, right: int) -> bool:
    return count_bits(((left & right >> 1) ^ (left >> 1 & right)) & 0b010101) % 2 == 1


class Frames:
    """Never changes once built, so threads may share it."""

    planes: Vec[int]  # by two Paulis that anticommute
    plane_count: int
    numbers: Vec[int]  # by the planes of the first two qubits
    offers: Vec[int]  # by frame and qubit, three each
    offer_masks: Vec[int]  # the same, as sets
    successors: Vec[int]  # by frame and move
    # By number of moves and frame: the Paulis offered along some path to the goal of at most that
    # length. Pauli 0 is in the set if there is a path at all.
    line_reach: Vec[int]
    triangle_reach: Vec[int]

    def __init__(self) -> None:
        with cython.nogil:
            self.number_planes()
            self.explore()
            self.fill_reach(self.line_reach, 2 * MOVES_PER_PAIR)
            self.fill_reach(self.triangle_reach, MOVES)

    def number_planes(self) -> None:
        self.planes.assign(PAULIS * PAULIS, NONE)
        for p in range(PAULIS):
            for q in range(PAULIS):
                if anticommute(p, q):
                    least, most = min(p, q, p ^ q), max(p, q, p ^ q)
                    if self.planes[least * PAULIS + most] == NONE:
                        self.planes[least * PAULIS + most] = self.plane_count
                        self.plane_count += 1
                    self.planes[p * PAULIS + q] = self.planes[least * PAULIS + most]

    def explore(self) -> None:
        generators: Any  # two offers of each qubit
        self.numbers.assign(self.plane_count * self.plane_count, NONE)
        for index in range(6):
            generators[index] = 1 << index
        self.add(generators)
        for frame in range(FRAMES):
            for move in range(MOVES):
                p, q = self.first_offer(frame, move), self.second_offer(frame, move)
                for index in range(6):
                    offer = self.offers[9 * frame + 3 * (index // 2) + index % 2]
                    generators[index] = offer
                    if anticommute(offer, p):
                        generators[index] ^= q
                    if anticommute(offer, q):
                        generators[index] ^= p
                self.successors.push_back(self.add(generators))

    def add(self, generators: Any) -> int:
        if self.number_of(generators) == NONE:
            self.numbers[self.key_of(generators)] = self.offer_masks.size() // 3
            for qubit in range(3):
                p, q = generators[2 * qubit], generators[2 * qubit + 1]
                self.offers.push_back(p)
                self.offers.push_back(q)
                self.offers.push_back(p ^ q)
                self.offer_masks.push_back(bit(p) | bit(q) | bit(p ^ q))
        return self.number_of(generators)

    def number_of(self, generators: Any) -> int:
        return self.numbers[self.key_of(generators)]

    def key_of(self, generators: Any) -> int:
        first = self.planes[generators[0] * PAULIS + generators[1]]
        return first * self.plane_count + self.planes[generators[2] * PAULIS + generators[3]]

    def first_offer(self, frame: int, move: int) -> int:
        return self.offers[9 * frame + 3 * first_of_pair(move) + move // 3 % 3]

    def second_offer(self, frame: int, move: int) -> int:
        return self.offers[9 * frame + 3 * second_of_pair(move) + move % 3]

    def fill_reach(self, reach: Vec[int], move_count: int) -> None:
        reach.assign(LEVELS * FRAMES, 0)
        for level in range(LEVELS):
            for frame in range(FRAMES):
                mask = 1 if frame == 0 else 0
                for move in range(move_count if level > 0 else 0):
                    mask |= reach[(level - 1) * FRAMES + self.successors[frame * MOVES + move]]
                for qubit in range(3 if mask else 0):
                    mask |= self.offer_masks[3 * frame + qubit]
                reach[level * FRAMES + frame] = mask


@cache
def shared_frames() -> Frames:
    return Frames()
