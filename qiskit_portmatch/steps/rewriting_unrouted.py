"""Shortens a circuit before it is routed. That may halve the routed count, or double it."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.device import Device
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.steps._reshaping import is_routed_afterwards, rewritten_unrouted


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * is_routed_afterwards(node, task)


def _on_its_pairs(node: Node, turn: Turn) -> Iterator[Node]:
    own = Device(pairs=frozenset(node.experiment.tape.pair_counts()))
    yield rewritten_unrouted(node, own, turn, "rewritten in place")


def _on_any_pairs(node: Node, turn: Turn) -> Iterator[Node]:
    yield rewritten_unrouted(node, Device(), turn)


ON_ITS_PAIRS = Step([Kind.UNROUTED], _size, _on_its_pairs, by_moves)
ON_ANY_PAIRS = Step([Kind.UNROUTED], _size, _on_any_pairs, by_moves)
