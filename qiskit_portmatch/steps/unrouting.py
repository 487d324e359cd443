"""Lifts a circuit to a merged Pauli form, without its swaps if the end may move."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qiskit_portmatch.device import ALL_KINDS, SMALL_KINDS, lifted, liftings
from qiskit_portmatch.graph import NativeTape, gate_kinds
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Trusted, Turn
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.routing import can_join, without_swaps
from qiskit_portmatch.steps._wide_gates import with_wide_gates_rewritten

_WIDE = frozenset(kind for kind in ALL_KINDS if gate_kinds.SHAPE[kind][0] > 2)


def _size(node: Node, task: Task) -> float:
    own = node.experiment
    if (
        task.has_map
        and not isinstance(node.claim, Trusted)
        and not can_join(own.inner_pairs, task.coupling)
    ):
        return 0  # a body needs swaps of its own, which Qiskit's routing has
    return len(own.tape)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, run = turn.task, turn.run
    tape = with_wide_gates_rewritten(node.experiment.native, task, run)
    with run.timing("conversion"):
        form, moves = lifted(tape, _kinds_to_lift(tape, task)), None
        if task.contract.moves_end:
            form, moves = without_swaps(form, task.size)
    form = FormRewriter(task.cost.unplaced, run).merged(form)
    child = node.child(form, moves, kind=Kind.UNROUTED, credit=run.credit)
    yield replace(child, name="swaps undone") if isinstance(node.claim, Trusted) else child


def _kinds_to_lift(tape: NativeTape, task: Task) -> frozenset[int]:
    """With no basis nothing is expanded that need not be."""
    is_routed = task.has_map or task.is_routed_later
    if task.device.names is None:
        swaps = {gate_kinds.KIND["swap"]} if task.contract.moves_end else set()
        return SMALL_KINDS | swaps | (_WIDE if is_routed else set())
    return ALL_KINDS if is_routed else liftings(tape, task.device.names)[-1]


STEP = Step([Kind.READ], _size, _run, lambda contract: contract.moves_end)
