"""Beam search over RowCol's choices: the next vertex, its column, its trees and first side."""

from __future__ import annotations

import cython

from qiskit_portmatch.linear._elimination import Elimination

if not cython.compiled:
    from qiskit_portmatch._native import (
        Heap,
        Random,
        Vec,
        check_signals,
        count_bits,
        scramble,
        unordered_set,
    )
    from qiskit_portmatch._structs import Choice, Logged
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.linear._elimination import DUAL, MATRIX

# What is left to do is estimated from the ones that remain, and from how compact the graph stays.
ONE_WEIGHT = 0.3
FULL_WEIGHT_SIZE = 16.0  # in a larger matrix, chance changes the ones more than the gates
EDGE_WEIGHT = 0.5
MOST_VERTICES = 6
MOST_COLUMNS = 3


class Beam:
    """Each list holds one entry, or one run of entries, for each state of the beam."""

    work: Elimination
    width: int
    trees: int
    permutes: bool
    random: Random
    rows: Vec[int]
    pivots: Vec[int]
    lengths: Vec[int]
    ends: Vec[int]  # of each state's gates in the log
    next_rows: Vec[int]
    next_pivots: Vec[int]
    next_lengths: Vec[int]
    next_ends: Vec[int]
    log: Vec[Logged]
    choices: Vec[Choice]
    ranking: Heap
    seen: unordered_set[int]
    vertices: Vec[int]
    columns: Vec[int]
    weights: Vec[int]
    queue: Heap

    def __init__(
        self, work: Elimination, width: int, trees: int, permutes: bool, seed: int
    ) -> None:
        self.work, self.width, self.trees, self.permutes = work, width, trees, permutes
        self.work.jitter = 0.9
        self.random.seed(seed)
        self.keep(0, NONE)
        self.turn_over()

    def run(self) -> tuple[list[tuple[int, int]], list[int]]:
        """The gates, and the column in which each row's one ends."""
        for _ in range(self.work.size):
            check_signals()
            with cython.nogil:
                self.advance()
        gates, entry = [], self.ends[0]
        while entry != NONE:
            gates.append((self.log[entry].gate.control, self.log[entry].gate.target))
            entry = self.log[entry].previous
        return gates[::-1], [self.pivots[vertex] for vertex in range(self.work.size)]

    def advance(self) -> None:
        self.choices.clear()
        self.ranking.clear()
        self.seen.clear()
        for state in range(self.lengths.size()):
            self.offer_choices(state)
        while self.next_lengths.size() < self.width and not self.ranking.empty():
            choice = self.choices[self.ranking.pop()]
            self.play(choice)
            if self.is_new():
                self.keep(self.lengths[choice.state], self.ends[choice.state])
        self.turn_over()

    def offer_choices(self, state: int) -> None:
        self.restore(state)
        self.list_vertices()
        self.weigh_columns()
        for vertex in self.vertices:
            self.restore(state)
            self.list_columns(vertex)
            for column in self.columns:
                for attempt in range(2 * self.trees):
                    choice = Choice(state, vertex, column, attempt % 2, self.random.word())
                    self.play(choice)
                    length = self.lengths[state] + self.work.gates.size()
                    self.ranking.push(length + self.estimate(), self.choices.size())
                    self.choices.push_back(choice)

    def list_vertices(self) -> None:
        """Vertices that can go, those at the rim first."""
        self.queue.clear()
        self.vertices.clear()
        for vertex in range(self.work.size):
            if self.work.pivots[vertex] == NONE:
                self.queue.push(self.work.degree(vertex) + self.random.fraction(), vertex)
        while self.vertices.size() < MOST_VERTICES and not self.queue.empty():
            vertex = self.queue.pop()
            if not self.work.is_cut(vertex):
                self.vertices.push_back(vertex)

    def weigh_columns(self) -> None:
        self.weights.clear()
        for column in range(self.work.size if self.permutes else 0):
            self.weights.push_back(
                self.work.column_weight(MATRIX, column) + self.work.column_weight(DUAL, column)
            )
        for column in self.work.pivots:
            if self.permutes and column != NONE:
                self.weights[column] = NONE

    def list_columns(self, vertex: int) -> None:
        self.columns.assign(0 if self.permutes else 1, vertex)
        self.queue.clear()
        for column in range(self.weights.size()):
            if self.weights[column] != NONE:
                misses = 0
                for side in range(2):
                    misses += 0 if self.work.entry(side, vertex, column) else 1
                self.queue.push(
                    self.weights[column] + 4 * misses + 2 * self.random.fraction(), column
                )
        while self.columns.size() < MOST_COLUMNS and not self.queue.empty():
            self.columns.push_back(self.queue.pop())

    def restore(self, state: int) -> None:
        for index in range(self.work.rows.size()):
            self.work.rows[index] = self.rows[state * self.work.rows.size() + index]
        for vertex in range(self.work.size):
            self.work.pivots[vertex] = self.pivots[state * self.work.size + vertex]
        self.work.gates.clear()

    def play(self, choice: Choice) -> None:
        self.restore(choice.state)
        self.work.random.seed(choice.seed)
        self.work.eliminate(choice.vertex, choice.column, choice.side)

    def estimate(self) -> float:
        ones = edges = 0
        for word in self.work.rows:
            ones += count_bits(word)
        for vertex in range(self.work.size):
            edges += self.work.degree(vertex) if self.work.pivots[vertex] == NONE else 0
        return ONE_WEIGHT * min(1.0, FULL_WEIGHT_SIZE / self.work.size) * ones - EDGE_WEIGHT * edges

    def is_new(self) -> bool:
        digest = 0
        for word in self.work.rows:
            digest = scramble(digest + word + 1)
        if self.seen.count(digest):
            return False
        self.seen.insert(digest)
        return True

    def keep(self, length: int, end: int) -> None:
        for word in self.work.rows:
            self.next_rows.push_back(word)
        for pivot in self.work.pivots:
            self.next_pivots.push_back(pivot)
        for gate in self.work.gates:
            self.log.push_back(Logged(gate, end))
            end = self.log.size() - 1
        self.next_lengths.push_back(length + self.work.gates.size())
        self.next_ends.push_back(end)

    def turn_over(self) -> None:
        self.rows.swap(self.next_rows)
        self.pivots.swap(self.next_pivots)
        self.lengths.swap(self.next_lengths)
        self.ends.swap(self.next_ends)
        self.next_rows.clear()
        self.next_pivots.clear()
        self.next_lengths.clear()
        self.next_ends.clear()
