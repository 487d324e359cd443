"""Proposes rewrites from a rule set."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.graph._prices import Prices
from qiskit_portmatch.graph._rewrite import Rewrite, Rewriter, Versions
from qiskit_portmatch.graph._templates import Templates
from qiskit_portmatch.matching._traversal import Traversal

if not cython.compiled:
    from qiskit_portmatch._native import Vec, load
    from qiskit_portmatch._structs import Angle, Option
    from qiskit_portmatch.graph._linked import NONE

MOST_TRIES = 3
ANY_CHANGE = 2**62


class RuleRewriter(Rewriter):
    tables: Any
    patterns: Templates
    replacements: Templates
    traversal: Traversal
    changes: Vec[int]  # by rule, going by its kinds of gate alone
    ranked: Vec[int]  # the rules by pattern, and the least change first
    first_rule: Vec[int]  # of each pattern in that list
    options: Vec[Option]
    segments: Vec[int]
    is_conditional: Vec[bool]  # by rule
    failure: BaseException | None

    def __init__(self, tables: Any) -> None:
        self.tables = tables
        self.patterns, self.replacements = tables.automaton.patterns, tables.replacements
        self.is_conditional.assign(self.replacements.widths.size(), False)
        for rule in tables.conditions:
            self.is_conditional[rule] = True

    def raise_any_failure(self) -> None:
        if self.failure is not None:
            raise self.failure

    def meets_condition(self, rule: int) -> bool:
        try:
            values = [self.graph.forms.fetch(value) for value in self.traversal.values]
            phase = None if self.failure else self.tables.conditions[rule].extra_phase(values)
            self.traversal.phase += phase or 0.0
            return phase is not None
        except BaseException as error:  # it cannot pass through the search, so it waits
            self.failure = error
            return False

    def attach(
        self, graph: LinkedGraph, prices: Prices, seed: int, versions: Versions | None
    ) -> None:
        former_prices = self.prices
        Rewriter.attach(self, graph, prices, seed, versions)
        if prices is not former_prices:
            self.rank_rules()
        tables = self.tables
        automaton = tables.automaton if versions is None else tables.automaton_of_every_root()
        self.traversal = Traversal(automaton, graph, versions)

    def rank_rules(self) -> None:
        numbers = self.tables.pattern_numbers
        lefts = [
            self.price_of(self.patterns, entry) for entry in range(self.patterns.widths.size())
        ]
        rights = [
            self.price_of(self.replacements, rule)
            for rule in range(self.replacements.widths.size())
        ]
        changes = np.array(rights, np.int64) - np.array(lefts, np.int64)[numbers]
        self.changes.clear()
        for change in changes.tolist():
            self.changes.push_back(change)
        ranked = np.lexsort((changes, numbers))
        load(self.ranked, ranked)
        load(self.first_rule, np.searchsorted(numbers[ranked], np.arange(len(lefts) + 1)))

    def price_of(self, templates: Templates, entry: int) -> int:
        total = 0
        for index in range(templates.starts[entry], templates.starts[entry + 1]):
            total += self.prices.weights[templates.gates[index].kind]
        return total

    def find(self, node: int) -> int:
        self.list_options(node, ANY_CHANGE, False)
        return self.options.size()

    def sample(self, node: int, allowance: int, out: Rewrite) -> bool:
        self.list_options(node, allowance, True)
        for _ in range(min(MOST_TRIES, self.options.size())):
            if self.build(self.random.below(self.options.size()), out):
                return True
        return False

    def list_options(self, node: int, allowance: int, prefer_gains: bool) -> None:
        self.options.clear()
        for hit in range(self.traversal.search(node)):
            pattern = self.traversal.pattern_of(hit)
            first, end = self.first_rule[pattern], self.first_rule[pattern + 1]
            if first == end or self.changes[self.ranked[first]] > allowance:
                continue
            if not self.traversal.solve_angles(hit):
                continue
            is_sure_gain = (
                self.changes[self.ranked[first]] < 0 and not self.is_conditional[self.ranked[first]]
            )
            if prefer_gains and is_sure_gain and allowance >= 0:
                self.traversal.unpack(hit)
                if not self.traversal.is_convex(hit):
                    continue
                self.options.clear()
                allowance = -1
            while first < end and self.changes[self.ranked[first]] <= allowance:
                self.options.push_back(Option(hit, self.ranked[first]))
                first += 1

    def build(self, index: int, out: Rewrite) -> bool:
        option = self.options[index]
        self.traversal.unpack(option.hit)
        # Across versions it is the history that rejects cycles, once it has checked one out.
        if self.versions is None and not self.traversal.is_convex(option.hit):
            return False
        self.traversal.solve_angles(option.hit)
        if self.is_conditional[option.rule] and not self.meets_condition(option.rule):
            return False
        out.deleted = self.traversal.nodes
        out.source = option.rule
        pattern = self.traversal.pattern_of(option.hit)
        self.segments.clear()
        for _ in range(self.patterns.widths[pattern]):
            self.segments.push_back(out.add_segment(NONE, NONE))
        first_port = self.patterns.gates[self.patterns.starts[pattern]].port
        for port in range(self.traversal.ports.size()):
            wire = self.patterns.wires[first_port + port]
            out.lasts[wire] = self.traversal.ports[port]
            if out.firsts[wire] == NONE:
                out.firsts[wire] = self.traversal.ports[port]
        self.replacements.emit(option.rule, self.segments, self.traversal.values, out)
        out.add_phase(Angle(self.traversal.phase, 0))
        return True
