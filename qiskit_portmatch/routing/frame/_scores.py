"""What each move gains, kept up to date as rows change.

A move changes a row only through the two Paulis at its edge. So each edge has a table of what its
rows would gain, by their pair of Paulis and by where that pair ends. Sums are whole numbers, so
taking a row out leaves no trace of it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np

from qiskit_portmatch.pauli._rows import Rows
from qiskit_portmatch.routing.frame._moves import SUPPORTS
from qiskit_portmatch.routing.frame._sites import Sites
from qiskit_portmatch.routing.frame._spanning_tree import SpanningTree

if not cython.compiled:
    from qiskit_portmatch._native import Vec, bit, load, lowest_bit
    from qiskit_portmatch._structs import EdgeEffect

    MOVE_COUNT, PAIRS = 19, 16
    ENDS = Vec[int]()

load(ENDS, np.array(SUPPORTS).T.ravel() - 1)  # by pair, then move


class Scores:
    sites: Sites
    rows: Rows
    tree: SpanningTree
    scored: Vec[int]  # a bit for each row that counts
    supports: Vec[Vec[int]]  # by row
    effects: Vec[Vec[EdgeEffect]]
    costs: Vec[int]
    weights: Vec[int]
    curves: Vec[int]  # where its values start
    values: Vec[int]  # by curve, then cost
    curve_length: int
    tables: Vec[int]  # by edge, pair and end
    is_stale: Vec[bool]  # by edge: whether its table has changed since its reader cleared this
    gains: Any  # by move, on the edge last summed
    axes: Vec[int]  # by site, of the row that is being measured
    touched: Vec[int]  # the rows that the last move changed
    work: int

    def __init__(self, sites: Sites, rows: Rows, curves: Sequence[Any]) -> None:
        """Args: curves: Arrays of one length, each with a row's value by its cost."""
        self.sites, self.rows, self.tree = sites, Rows(), SpanningTree(sites)
        self.rows.copy_from(rows)
        load(self.values, np.concatenate(curves))
        self.curve_length, row_count = len(curves[0]), 64 * self.rows.word_count
        self.scored.assign(self.rows.word_count, 0)
        self.supports.resize(row_count)
        self.effects.resize(row_count)
        self.axes.assign(sites.size, 0)
        self.costs.assign(row_count, 0)
        self.weights.assign(row_count, 0)
        self.curves.assign(row_count, 0)
        self.tables.assign(3 * PAIRS * self.sites.edges.size(), 0)
        self.is_stale.assign(self.sites.edges.size(), True)

    def copy_from(self, other: Scores) -> None:
        """The other has the same sites, rows and curves."""
        self.rows.copy_from(other.rows)
        for word in range(self.rows.word_count):
            rows = other.scored[word]
            while rows:
                row = 64 * word + lowest_bit(rows)
                self.supports[row] = other.supports[row]
                self.effects[row] = other.effects[row]
                rows &= rows - 1
        self.scored = other.scored
        self.costs = other.costs
        self.weights = other.weights
        self.curves = other.curves
        self.tables = other.tables
        self.is_stale.assign(self.sites.edges.size(), True)

    def holds(self, row: int) -> bool:
        return self.scored[row >> 6] & bit(row & 63) != 0

    def enter(self, row: int, curve: int) -> None:
        """It has no weight yet."""
        self.scored[row >> 6] |= bit(row & 63)
        self.curves[row] = curve * self.curve_length
        self.supports[row].clear()
        for site in range(self.sites.size):
            if self.rows.axis(row, site):
                self.supports[row].push_back(site)
        self.measure(row)

    def leave(self, row: int) -> None:
        self.reweigh(row, 0)
        self.scored[row >> 6] &= ~bit(row & 63)

    def reweigh(self, row: int, weight: int) -> None:
        self.book_all(row, weight - self.weights[row])
        self.weights[row] = weight

    def follow(self, first: int, second: int) -> None:
        """Catches up with gates that the rows have taken on two sites."""
        self.touched.clear()
        for word in range(self.rows.word_count):
            rows = self.rows.changed[word] & self.scored[word]
            self.rows.changed[word] = 0
            while rows:
                self.touched.push_back(64 * word + lowest_bit(rows))
                self.refresh(self.touched.back(), first, second)
                rows &= rows - 1

    def refresh(self, row: int, first: int, second: int) -> None:
        weight = self.weights[row]
        if self.mend_support(row, first) | self.mend_support(row, second):
            self.book_all(row, -weight)
            self.measure(row)
            self.book_all(row, weight)
            return
        self.work += self.effects[row].size()
        for index in range(self.effects[row].size()):
            edge = self.sites.edges[self.effects[row][index].edge]
            if edge.first in (first, second) or edge.second in (first, second):
                self.book(self.effects[row][index], -weight)
                self.effects[row][index].pair = self.pair_at(row, self.effects[row][index].edge)
                self.book(self.effects[row][index], weight)

    def mend_support(self, row: int, site: int) -> bool:
        """Whether the site has joined or left it."""
        is_member = self.rows.axis(row, site) != 0
        for index in range(self.supports[row].size()):
            if self.supports[row][index] == site:
                if not is_member:
                    self.supports[row][index] = self.supports[row].back()
                    self.supports[row].pop()
                return not is_member
        if is_member:
            self.supports[row].push_back(site)
        return is_member

    def measure(self, row: int) -> None:
        self.costs[row] = self.tree.span(self.supports[row], self.effects[row])
        for site in self.supports[row]:
            self.axes[site] = self.rows.axis(row, site)
        values, last = cython.address(self.values[self.curves[row]]), self.curve_length - 1
        now = values[min(self.costs[row], last)]
        for index in range(self.effects[row].size()):
            effect = cython.address(self.effects[row][index])
            edge = self.sites.edges[effect.edge]
            effect.pair = 4 * self.axes[edge.first] + self.axes[edge.second]
            effect.first_gain = now - values[min(effect.on_first, last)]
            effect.second_gain = now - values[min(effect.on_second, last)]
            effect.both_gain = now - values[min(effect.on_both, last)]
        for site in self.supports[row]:
            self.axes[site] = 0
        weight = self.supports[row].size()
        self.work += weight * weight // 4 + 4 * self.effects[row].size()

    def pair_at(self, row: int, edge: int) -> int:
        first = self.rows.axis(row, self.sites.edges[edge].first)
        return 4 * first + self.rows.axis(row, self.sites.edges[edge].second)

    def book_all(self, row: int, weight: int) -> None:
        for index in range(self.effects[row].size() if weight else 0):
            self.book(self.effects[row][index], weight)

    def book(self, effect: EdgeEffect, weight: int) -> None:
        table = cython.address(self.tables[3 * (PAIRS * effect.edge + effect.pair)])
        table[0] += weight * effect.first_gain
        table[1] += weight * effect.second_gain
        table[2] += weight * effect.both_gain
        self.is_stale[effect.edge] = True

    def sum_gains(self, edge: int) -> None:
        for move in range(MOVE_COUNT):
            self.gains[move] = 0
        for pair in range(1, PAIRS):
            table = cython.address(self.tables[3 * (PAIRS * edge + pair)])
            if table[0] | table[1] | table[2]:
                ends = cython.address(ENDS[MOVE_COUNT * pair])
                for move in range(MOVE_COUNT):
                    self.gains[move] += table[ends[move]]
        self.work += 12

    def cost_after(self, effect: EdgeEffect, move: int) -> int:
        end = ENDS[MOVE_COUNT * effect.pair + move]
        return effect.on_both if end == 2 else effect.on_second if end else effect.on_first
