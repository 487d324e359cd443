"""The walk: one current circuit, and random rewrites that cost no more, or now and then do."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._rewrite import Rewrite, Rewriter
from qiskit_portmatch.search._history import History

if not cython.compiled:
    from qiskit_portmatch._native import Random, whole
    from qiskit_portmatch.graph._linked import NONE


class Walk:
    history: History
    rewriter: Rewriter
    rewrite: Rewrite
    random: Random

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
        node = self.history.live[self.random.below(self.history.live.size())]
        if self.rewriter.sample(node, allowance, self.rewrite):
            event = self.history.record(self.rewrite, allowance)
            if event != NONE and self.history.events[event].weight > allowance:
                self.history.undo(event)
                self.history.forget_last()
