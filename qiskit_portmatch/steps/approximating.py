"""Spends the budget on the smallest rotations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import inf

from qiskit_portmatch.nodes import Approximation, Kind, Node, Step, Task, Turn
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.search import Credit
from qiskit_portmatch.trimming import approximated


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * (task.budget_left(node) > 0)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, form = turn.task, node.experiment.form
    gate_loss = task.device.calibration.typical_pair_loss or inf
    with turn.run.timing("trimming"):
        rough, spent, rotations = approximated(form, task.budget_left(node), gate_loss)
    if rotations:
        shorter = straightened(rough)
        credit = Credit(saved=Counter(trimming=form.count(2) - shorter.count(2)))
        child = node.child(rough, claim=Approximation(rotations), spent=spent)
        yield child.child(shorter, name="approximated", credit=credit)


STEP = Step([Kind.UNROUTED], _size, _run)
