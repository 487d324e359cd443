"""Searches a routed circuit for long, with windows and with rules."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.steps._polish import polished


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * (not task.is_routed_later)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    if child := polished(node, turn):
        yield child


STEP = Step([Kind.PLACED], _size, _run)
