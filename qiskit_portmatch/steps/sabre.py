"""Places and routes with Qiskit's Sabre, on the live edges."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.steps._reshaping import sabre_routing
from qiskit_portmatch.steps._routings import may_swap


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * may_swap(node, task)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    if (routed := sabre_routing(node, turn)) is not None:
        yield node.child(*routed, kind=Kind.PLACED, name="Sabre")


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
AFTER_RESHAPING = STEP._replace(takes=[Kind.RESHAPED])
