"""Searches Qiskit's routing with the user's rules, before anything scrambles their patterns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Trusted, Turn
from qiskit_portmatch.steps._polish import polished


def _size(node: Node, task: Task) -> float:
    is_wanted = task.options.rules is not None and isinstance(node.claim, Trusted)
    return len(node.experiment.tape) * is_wanted


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    if child := polished(node, turn):
        yield replace(child, kind=Kind.PLACED, name=f"{node.name}, own rules")


STEP = Step([Kind.READ], _size, _run)
