"""Rewrites, and the interface between those who propose them and the search."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.graph._prices import Prices
from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from qiskit_portmatch._native import Random, Vec


class Rewrite(Tape):
    """Nodes to delete, and on this tape the gates and phase that replace them.

    The deleted nodes cover *segments* of wire, and the replacement's wires number the segments.
    With each segment as a qubit of its own, both sides are the same operator. So the rewrite is
    right wherever it closes no cycle, which the history checks; convex ones never do.
    """

    deleted: Vec[int]
    firsts: Vec[int]  # each segment's first port
    lasts: Vec[int]
    source: int  # which of the rewriter's rules gave it
    pulse_change: int  # one-qubit pulses that lowering would add; breaks ties

    def __init__(self, graph: LinkedGraph) -> None:
        super().__init__(0)
        self.forms = graph.forms

    def reset(self) -> None:
        self.truncate(0)
        self.phase = 0.0
        self.phase_forms.clear()
        self.deleted.clear()
        self.firsts.clear()
        self.lasts.clear()
        self.source = self.pulse_change = 0

    def add_segment(self, first: int, last: int) -> int:
        self.firsts.push_back(first)
        self.lasts.push_back(last)
        return self.firsts.size() - 1


class Versions:
    """Many versions of a circuit at once. Pinning nodes narrows them to those that hold them."""

    def list_neighbours(self, port: int, direction: int, out: Vec[int]) -> None:
        """Appends every port that is next to `port` in some version."""

    def pin(self, node: int) -> bool:
        """Pins the node if some version holds it together with those already pinned."""
        return False

    def unpin(self) -> None:
        """Takes back the latest pin."""


class Rewriter:
    """Proposes rewrites near a node. An instance serves one search at a time."""

    graph: LinkedGraph
    prices: Prices
    versions: Versions | None
    random: Random

    def attach(
        self, graph: LinkedGraph, prices: Prices, seed: int, versions: Versions | None
    ) -> None:
        """Turns to a graph. A rewriter may look beyond its current version through `versions`."""
        self.graph = graph
        self.prices = prices
        self.versions = versions
        self.random.seed(seed)

    def raise_any_failure(self) -> None:
        """Raises what a user's callback raised while the search ran without the GIL."""

    def is_seed(self, node: int) -> bool:
        """Whether `sample` can ever succeed at such a node."""
        return True

    def find(self, node: int) -> int:
        """Looks for rewrites at a node, and says how many `build` may be asked for."""
        return 1

    def build(self, index: int, out: Rewrite) -> bool:
        """Writes out one of the rewrites found, unless it turns out not to apply."""
        return False

    def sample(self, node: int, allowance: int, out: Rewrite) -> bool:
        """Writes out a random rewrite at a node that should add at most `allowance` to the cost."""
        return False
