"""A node as a scheduler holds it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from qiskit_portmatch.costs import DEAD, OVER_A_LIMIT
from qiskit_portmatch.nodes import Node, Task
from qiskit_portmatch.portfolio._priors import POLISHED_SHARE


@dataclass(eq=False)
class Entry:
    node: Node
    task: Task
    path: str  # of steps from its root, which seeds the next
    routing: str  # the path at which it came onto the map; later steps keep that
    round_number: int = 0  # in which it was last given work
    turns: set[tuple[Hashable, ...]] = field(default_factory=set)  # that it has had
    trend: float = 1.0  # the share of its cost that it is expected to keep
    is_polished: bool = False

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Its fault, and then its figures. What it has spent counts as loss."""
        fault, first, *rest = self.task.rank(self.node.experiment)
        return fault, first + self.node.spent * self.task.cost.counts_infidelity, *rest

    @cached_property
    def _is_nearly_within(self) -> bool:
        own = self.node.experiment
        return not self.task.referee.is_over_a_limit(own.native, own.regions, POLISHED_SHARE)

    @property
    def is_dead(self) -> bool:
        return self.rank[0] == DEAD

    @property
    def outlook(self) -> tuple[float, ...]:
        is_excused = (
            self.rank[0] == OVER_A_LIMIT and not self.is_polished and self._is_nearly_within
        )
        fault = 0 if is_excused else self.rank[0]
        return fault, *(figure * self.trend for figure in self.rank[1:])
