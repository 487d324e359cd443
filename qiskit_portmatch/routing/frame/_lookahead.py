"""The rotations that the router has in view: all that are ready, and the next few."""

from __future__ import annotations

from math import log2

import cython
import numpy as np

from qiskit_portmatch.pauli._rotations import Rotations
from qiskit_portmatch.routing.frame._scores import Scores
from qiskit_portmatch.routing.frame._settings import Settings

if not cython.compiled:
    from qiskit_portmatch._native import Vec, bit, load, lowest_bit, whole

    FULL_WEIGHT = 65536
    WEIGHTS = Vec[int]()

# Weights fall in steps, so that most rows keep theirs when a rotation is placed.
STEPS_TO_HALF = 3
load(WEIGHTS, np.round(FULL_WEIGHT * 0.5 ** (np.arange(40) / STEPS_TO_HALF)).astype(int))


class Lookahead:
    rotations: Rotations
    scores: Scores
    size: int
    layer_fade: float  # in steps of weight
    turn_fade: float
    order: Vec[int]  # the rows, in the turn in which they come into view
    turns: Vec[int]  # by row
    cursor: int  # the first turn that may not have come
    seen: Vec[int]  # the turns in view
    blockers: Vec[int]  # by row
    layers: Vec[int]
    is_placed: Vec[bool]
    placed: int
    ready: Vec[int]  # rows to try placing; its reader empties it

    def __init__(self, rotations: Rotations, scores: Scores, settings: Settings) -> None:
        self.rotations, self.scores, self.size = rotations, scores, settings.view
        self.layer_fade = round(-STEPS_TO_HALF * log2(settings.layer_weight), 6)
        self.turn_fade = round(-STEPS_TO_HALF * log2(settings.turn_weight), 6)
        keys = rotations.layer_list() if settings.is_by_layer else range(rotations.count)
        order = np.argsort(keys, kind="stable")
        load(self.order, order)
        load(self.turns, np.argsort(order))
        self.blockers = self.rotations.blockers
        self.layers.assign(rotations.count, 0)
        self.is_placed.assign(rotations.count, False)
        with cython.nogil:
            for row in range(self.rotations.count):
                if self.blockers[row] == 0:
                    self.admit(row)
                    self.ready.push_back(row)

    def copy_from(self, other: Lookahead) -> None:
        self.cursor, self.placed = other.cursor, other.placed
        self.seen = other.seen
        self.ready = other.ready
        self.blockers = other.blockers
        self.is_placed = other.is_placed

    def admit(self, row: int) -> None:
        if not (self.is_placed[row] or self.scores.holds(row)):
            self.scores.enter(row, 0)
            self.seen.push_back(self.turns[row])

    def place(self, row: int) -> None:
        self.is_placed[row] = True
        self.placed += 1
        self.scores.leave(row)
        for word in range(row // 64, self.rotations.word_count):
            later = self.rotations.clashes[row * self.rotations.word_count + word]
            if word == row // 64:
                later &= ~(bit(row % 64) - 1)
            while later:
                other = 64 * word + lowest_bit(later)
                self.blockers[other] -= 1
                if self.blockers[other] == 0:
                    self.admit(other)
                    self.ready.push_back(other)
                later &= later - 1

    def fill(self) -> None:
        kept = ahead = 0
        for turn in self.seen:
            if not self.is_placed[self.order[turn]]:
                self.seen[kept] = turn
                kept += 1
                ahead += turn < self.cursor
        self.seen.resize(kept)
        while ahead < self.size and self.cursor < self.rotations.count:
            ahead += not self.is_placed[self.order[self.cursor]]
            self.admit(self.order[self.cursor])
            self.cursor += 1
        if self.seen.size() > kept or self.turn_fade:
            self.seen.sort()
        self.weigh()

    def weigh(self) -> None:
        first_word = 0
        while first_word < self.rotations.word_count and not self.scores.scored[first_word]:
            first_word += 1
        for rank in range(self.seen.size()):
            row = self.order[self.seen[rank]]
            self.layers[row] = self.layer_of(row, first_word) if self.blockers[row] else 0
            step = whole(self.layers[row] * self.layer_fade + rank * self.turn_fade)
            weight = WEIGHTS[min(step, WEIGHTS.size() - 1)]
            if weight != self.scores.weights[row]:
                self.scores.reweigh(row, weight)
        self.scores.work += 2 * self.seen.size()

    def layer_of(self, row: int, first_word: int) -> int:
        """Whatever blocks a row in view is in view too."""
        layer, start = 0, row * self.rotations.word_count
        for word in range(first_word, row // 64 + 1):
            earlier = self.rotations.clashes[start + word] & self.scores.scored[word]
            if word == row // 64:
                earlier &= bit(row % 64) - 1
            while earlier:
                layer = max(layer, self.layers[64 * word + lowest_bit(earlier)] + 1)
                earlier &= earlier - 1
        return layer

    def cheapest_ready(self) -> int:
        best = -1
        for turn in self.seen:
            row = self.order[turn]
            is_cheaper = best < 0 or self.scores.costs[row] < self.scores.costs[best]
            if is_cheaper and self.blockers[row] == 0:
                best = row
        return best
