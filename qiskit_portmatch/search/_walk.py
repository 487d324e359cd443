"""The walk: one current circuit, and random rewrites that cost no more, or now and then do."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._rewrite import Rewrite, Rewriter
from qiskit_portmatch.search._history import History

if not cython.compiled:
    from qiskit_portmatch._native import Random, Vec, whole
    from qiskit_portmatch.graph._linked import NONE

RIVALS = 3  # of each node drawn: the one that has failed least is tried
FAILURE = 16  # so that a mean keeps its fraction


class Walk:
    history: History
    rewriter: Rewriter
    rewrite: Rewrite
    random: Random
    failures: Vec[int]  # by node: attempts without a gain, there or on what it replaced

    def __init__(self, history: History, rewriter: Rewriter, seed: int) -> None:
        self.history, self.rewriter, self.rewrite = history, rewriter, Rewrite(history.graph)
        self.random.seed(seed)
        rewriter.attach(history.graph, history.prices, self.random.word(), None)

    def advance(self, steps: int, uphill: float, looseness: float) -> int:
        """Tries up to `steps` rewrites, and says how many.

        Args:
            uphill: The chance that a rewrite may add a gate of those that matter most.
            looseness: How much a rewrite may add to what only breaks ties, in units of slack.
        """
        taken = 0
        with cython.nogil:
            while taken < steps and not self.history.live.empty():
                self.step(uphill, looseness)
                taken += 1
        return taken

    def step(self, uphill: float, looseness: float) -> None:
        allowance = whole(2 * looseness * self.random.fraction() * self.history.prices.slack)
        if uphill > 0 and self.random.chance(uphill):
            allowance += self.history.prices.step * (1 + self.random.below(2))
        self.rewrite.reset()
        node = self.any_node()
        if not self.rewriter.is_seed(node):
            return
        self.failures.resize(self.history.graph.gates.size(), 0)
        for _ in range(RIVALS):
            rival = self.any_node()
            if self.failures[rival] < self.failures[node] and self.rewriter.is_seed(rival):
                node = rival
        self.failures[node] += FAILURE
        if self.rewriter.sample(node, allowance, self.rewrite):
            event = self.history.record(self.rewrite, allowance)
            if event != NONE and self.history.events[event].weight > allowance:
                self.history.undo(event)
                self.history.forget_last()
            elif event != NONE:
                self.bequeath_failures(event)

    def any_node(self) -> int:
        return self.history.live[self.random.below(self.history.live.size())]

    def bequeath_failures(self, event: int) -> None:
        """A gain opens others near it, so only then do the new nodes start afresh."""
        total = seeds = 0
        for node in self.rewrite.deleted:
            if self.rewriter.is_seed(node):
                total += self.failures[node]
                seeds += 1
        if 2 * self.history.events[event].change < -self.history.prices.step:
            total = 0
        self.failures.resize(self.history.graph.gates.size(), total // max(seeds, 1))
