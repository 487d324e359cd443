"""Halves Toffoli gates that have a fresh target, or stand just before the readout."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.costs import TwoQubitCost
from qiskit_portmatch.device import Device
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.rules import RuleSet
from qiskit_portmatch.steps._outcomes import by_marked_rules
from qiskit_portmatch.steps._wide_gates import with_wide_gates_rewritten


def _size(node: Node, task: Task) -> float:
    return node.experiment.tape.count(3) * (task.contract.reads != "operator")


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    tape = with_wide_gates_rewritten(node.experiment.native, turn.task, turn.run)
    node = node.child(tape, is_native=True, credit=turn.run.credit)
    quiet = turn._replace(run=turn.run.branch())
    if found := by_marked_rules(node, RuleSet.builtin("outcomes"), TwoQubitCost(Device()), quiet):
        yield found


STEP = Step([Kind.READ], _size, _run)
