"""Trims a routed circuit, whose routing has left new gates next to the start and the readout."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.optimiser import has_marks
from qiskit_portmatch.steps._outcomes import as_far_as_read, by_marked_rules, trimmed_child
from qiskit_portmatch.trimming import with_unentangled_blocks
from qiskit_portmatch.verification import MOST_SIMULATED_QUBITS

# Of the gates. Given only two wide circuits, and no claims, `verify` cannot follow a change to both
# ends, so a small gain is not taken.
WORTH_THE_PROOF = 0.1


def _size(node: Node, task: Task) -> float:
    is_wanted = task.contract.reads != "operator" and not task.is_routed_later
    return len(node.experiment.tape) * is_wanted


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, rules = turn.task, turn.task.options.rules
    if not task.cost.keeps_layers:
        with turn.run.timing("trimming"):
            trimmed = _trimmed(node, task)
        if trimmed.experiment.gates < node.experiment.gates:
            yield (node := trimmed)
    if rules and has_marks(rules) and (found := by_marked_rules(node, rules, task.cost, turn)):
        yield found


def _trimmed(node: Node, task: Task) -> Node:
    """Its last Clifford only as far as it is read, and its first blocks for their states alone."""
    own, contract = node.experiment, task.contract
    node = as_far_as_read(node.child(own.form), task)
    zeros = usable_zeros(own.tape, own.regions, contract.starts_at_zero)
    fresh = trimmed_child(
        node, with_unentangled_blocks(node.experiment.form, zeros), task, uses_readout=False
    )
    gain = node.experiment.gates - fresh.experiment.gates
    least = WORTH_THE_PROOF * own.gates if task.width > MOST_SIMULATED_QUBITS else 0
    return fresh if gain > least else node


STEP = Step([Kind.PLACED], _size, _run)
