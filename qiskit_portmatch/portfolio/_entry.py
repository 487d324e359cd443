"""A node as a scheduler holds it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from qiskit_portmatch.costs import DEAD
from qiskit_portmatch.nodes import Node, Task


@dataclass(eq=False)
class Entry:
    node: Node
    task: Task
    path: str  # of steps from its root, which seeds the next
    routing: str  # the path at which it came onto the map; later steps keep that
    round_number: int = 0  # in which it was last given work
    turns: set[tuple[Hashable, ...]] = field(default_factory=set)  # that it has had
    trend: float = 1.0  # the share of its cost that it is expected to keep

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Its fault, and then its figures. What it has spent counts as loss."""
        fault, first, *rest = self.task.rank(self.node.experiment)
        return fault, first + self.node.spent * self.task.cost.counts_infidelity, *rest

    @property
    def is_dead(self) -> bool:
        return self.rank[0] == DEAD

    @property
    def outlook(self) -> tuple[float, ...]:
        return self.rank[0], *(figure * self.trend for figure in self.rank[1:])
