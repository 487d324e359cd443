"""Resynthesises the dense linear blocks of Qiskit's routing on the map, by RowCol."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.device import liftings
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Trusted, Turn
from qiskit_portmatch.optimiser import FormRewriter


def _size(node: Node, task: Task) -> float:
    is_wanted = isinstance(node.claim, Trusted) and "rowcol" in task.options.rewriters
    return len(node.experiment.tape) * is_wanted


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    tape, forms = node.experiment.tape, FormRewriter(turn.task.cost, turn.run)
    form = forms.merged(forms.lifted(tape, liftings(tape, turn.task.device.names)[-1]))
    if (shorter := forms.with_blocks_resynthesised(form, turn.sweeps)) is not form:
        yield node.child(shorter, kind=Kind.PLACED, name="RowCol", credit=turn.run.credit)


STEP = Step([Kind.READ], _size, _run)
