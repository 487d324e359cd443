"""The steps of RowCol (Wu et al., 2023), on bit-packed rows.

CX gates take a matrix to the identity, one vertex at a time, along Steiner trees of the vertices
that are left. The *dual*, the inverse transposed, is kept up to date beside it: clearing a row of
the matrix is clearing a column of the dual. The dual may carry more columns, the parities of a
phase polynomial.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from qiskit_portmatch._native import Heap, Random, Vec, bit, check_signals
    from qiskit_portmatch._structs import Cx
    from qiskit_portmatch.graph._linked import NONE

    MATRIX, DUAL = 0, 1

FAR = 2**30


class Elimination:
    size: int
    word_count: int
    first_neighbour: Vec[int]
    neighbours: Vec[int]
    rows: Vec[int]  # the matrix's, then the dual's
    pivots: Vec[int]  # the column that each vertex was eliminated with, or NONE
    gates: Vec[Cx]
    random: Random
    jitter: float  # breaks ties between trees at random; 0 for the textbook's
    tree: Vec[int]  # parents before children
    parents: Vec[int]
    distances: Vec[int]  # -1 in the tree
    stack: Vec[int]
    queue: Heap

    def __init__(self, matrix: Any, dual: Any, neighbours: Sequence[Sequence[int]]) -> None:
        """The caller vouches that the graph is connected and that the dual is the matrix's."""
        self.size, self.word_count = len(matrix), (dual.shape[1] + 63) // 64
        padded = np.zeros((2, self.size, 64 * self.word_count), bool)
        padded[0, :, : self.size], padded[1, :, : dual.shape[1]] = matrix, dual
        for word in np.packbits(padded, bitorder="little").view("<u8").tolist():
            self.rows.push_back(word)
        self.first_neighbour.push_back(0)
        for near in neighbours:
            for vertex in near:
                self.neighbours.push_back(vertex)
            self.first_neighbour.push_back(self.neighbours.size())
        self.pivots.assign(self.size, NONE)
        self.parents.resize(self.size)

    def __len__(self) -> int:
        return self.size

    def entry(self, side: int, vertex: int, column: int) -> bool:
        word = self.rows[(side * self.size + vertex) * self.word_count + column // 64]
        return word & bit(column % 64) != 0

    def add_row(self, side: int, source: int, target: int) -> None:
        gate = Cx(source, target) if side == MATRIX else Cx(target, source)
        self.gates.push_back(gate)
        count, dual = self.word_count, self.size * self.word_count
        for word in range(count):
            self.rows[gate.target * count + word] ^= self.rows[gate.control * count + word]
            self.rows[dual + gate.control * count + word] ^= self.rows[
                dual + gate.target * count + word
            ]

    def eliminate(self, vertex: int, column: int, first_side: int) -> None:
        self.clear_column(first_side, column, vertex)
        self.clear_column(1 - first_side, column, vertex)
        self.pivots[vertex] = column

    def clear_column(self, side: int, column: int, root: int) -> None:
        """Fills the tree with ones, then clears all of it but the root."""
        self.grow_tree(side, column, root)
        fills_down = self.random.below(2) if self.jitter > 0 else side
        if fills_down and self.entry(side, root, column):
            for vertex in self.tree:
                if not self.entry(side, vertex, column):
                    self.add_row(side, self.parents[vertex], vertex)
        for index in range(self.tree.size() - 1, 0, -1):
            if not self.entry(side, self.parents[self.tree[index]], column):
                self.add_row(side, self.tree[index], self.parents[self.tree[index]])
        for index in range(self.tree.size() - 1, 0, -1):
            self.add_row(side, self.parents[self.tree[index]], self.tree[index])

    def grow_tree(self, side: int, column: int, root: int) -> None:
        """Joins the column's ones to the root, always the nearest next."""
        missing = self.column_weight(side, column) - (1 if self.entry(side, root, column) else 0)
        self.distances.assign(self.size, FAR)
        self.queue.clear()
        self.tree.assign(1, root)
        self.distances[root] = -1
        self.relax(root, side, column)
        while missing > 0 and not self.queue.empty():
            vertex = self.queue.pop()
            if self.distances[vertex] >= 0 and self.entry(side, vertex, column):
                known = self.tree.size()
                self.attach(vertex)
                missing -= 1
                for index in range(known, self.tree.size()):
                    self.relax(self.tree[index], side, column)
            elif self.distances[vertex] >= 0:
                self.relax(vertex, side, column)

    def attach(self, vertex: int) -> None:
        self.stack.clear()
        while self.distances[vertex] >= 0:
            self.stack.push_back(vertex)
            self.distances[vertex] = -1
            vertex = self.parents[vertex]
        while not self.stack.empty():
            self.tree.push_back(self.stack.pop())

    def relax(self, vertex: int, side: int, column: int) -> None:
        for edge in range(self.first_neighbour[vertex], self.first_neighbour[vertex + 1]):
            near = self.neighbours[edge]
            distance = max(self.distances[vertex], 0) + (0 if self.entry(side, near, column) else 1)
            if self.pivots[near] == NONE and distance < self.distances[near]:
                self.distances[near], self.parents[near] = distance, vertex
                self.queue.push(distance + self.jitter * self.random.fraction(), near)

    def degree(self, vertex: int) -> int:
        degree = 0
        for edge in range(self.first_neighbour[vertex], self.first_neighbour[vertex + 1]):
            degree += 1 if self.pivots[self.neighbours[edge]] == NONE else 0
        return degree

    def is_cut(self, vertex: int) -> bool:
        """Whether the vertices that are left fall apart without this one."""
        unreached = self.degree(vertex)
        if unreached <= 1:
            return False
        self.distances.assign(self.size, FAR)
        self.stack.clear()
        for edge in range(self.first_neighbour[vertex], self.first_neighbour[vertex + 1]):
            if self.stack.empty() and self.pivots[self.neighbours[edge]] == NONE:
                self.stack.push_back(self.neighbours[edge])
                self.distances[self.neighbours[edge]] = 0
        while not self.stack.empty() and unreached > 0:
            current = self.stack.pop()
            for edge in range(self.first_neighbour[current], self.first_neighbour[current + 1]):
                near = self.neighbours[edge]
                if near == vertex:
                    unreached -= 1
                elif self.pivots[near] == NONE and self.distances[near] == FAR:
                    self.distances[near] = 0
                    self.stack.push_back(near)
        return unreached > 0

    def column_weight(self, side: int, column: int) -> int:
        weight = 0
        for vertex in range(self.size):
            weight += 1 if self.entry(side, vertex, column) else 0
        return weight

    def take_gates(self) -> list[tuple[int, int]]:
        gates = [(gate.control, gate.target) for gate in self.gates]
        self.gates.clear()
        return gates

    def run_textbook(self) -> None:
        """Always eliminates the lowest vertex that can go."""
        for _ in range(self.size):
            check_signals()
            vertex = 0
            while self.pivots[vertex] != NONE or self.is_cut(vertex):
                vertex += 1
            self.eliminate(vertex, vertex, MATRIX)

    def bring_nearest_parity(self, columns: list[int], seed: int) -> tuple[int, int]:
        """Brings the parity that takes the fewest gates onto one vertex; gives both."""
        self.random.seed(seed)
        self.jitter = 0.9
        best = best_root = least = NONE
        for column in columns:
            root, weight = self.random.below(self.size), self.column_weight(DUAL, column)
            if least == NONE or weight < least:
                while not self.entry(DUAL, root, column):
                    root = (root + 1) % self.size
                self.grow_tree(DUAL, column, root)
                if least == NONE or 2 * self.tree.size() - weight < least:
                    best, best_root, least = column, root, 2 * self.tree.size() - weight
        self.clear_column(DUAL, best, best_root)
        return best, best_root
