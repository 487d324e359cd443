"""Searches a routed circuit briefly with windows, which shows how far it will shrink."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.device import liftings
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.optimiser import FormRewriter


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * (not task.is_routed_later)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    """A native gate worth several CX is tried whole and in parts, unless we put it there."""
    own, cost = node.experiment, turn.task.cost
    for kinds in liftings(own.tape, cost.device.names)[: None if own.is_native else 1]:
        forms = FormRewriter(cost, run := turn.run.branch(), own.regions)
        form = forms.merged(forms.lifted(own.tape, kinds))
        yield node.child(
            forms.shortened(form, turn.sweeps) if turn.sweeps else form, credit=run.credit
        )


STEP = Step([Kind.PLACED], _size, _run)
