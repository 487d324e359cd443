"""Takes Qiskit's routing as it is, and so any circuit that happens to fit the map."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Trusted, Turn


def _size(node: Node, task: Task) -> float:
    if node.kind is Kind.READ:
        return float(isinstance(node.claim, Trusted))
    parent = node.parent
    is_qiskit_s = parent is not None and isinstance(parent.claim, Trusted)
    is_qiskit_s &= parent is not None and parent.experiment.placement == node.experiment.placement
    return float(node.experiment.fits and not (is_qiskit_s or task.is_routed_later))


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    yield node.as_kind(Kind.PLACED)


STEP = Step([Kind.READ, Kind.UNROUTED], _size, _run)
AFTER_RESHAPING = Step([Kind.RESHAPED], lambda node, task: float(not task.has_map), _run)
