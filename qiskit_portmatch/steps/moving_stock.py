"""Takes up Qiskit's finished circuit, so that it can move with every gate as it is."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Trusted, Turn


def _size(node: Node, task: Task) -> float:
    """Any change could cost a circuit that fits its gates, or one with few layers those."""
    is_wanted = (
        not (task.needs_routing or task.routed_gates == task.stock_gates)
        or task.referee.most_layers < inf
    )
    is_free = task.contract.moves_start and task.cost.depends_on_placement and task.read_stock
    return task.stock_gates * bool(is_wanted and is_free and isinstance(node.claim, Trusted))


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    assert turn.task.read_stock
    yield Node(Kind.PLACED, turn.task.read_stock(), "Qiskit's result", Trusted())


STEP = Step([Kind.READ], _size, _run)
