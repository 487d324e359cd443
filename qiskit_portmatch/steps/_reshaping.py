"""What the steps share whose circuits are left for Sabre to route."""

from __future__ import annotations

from qiskit_portmatch.device import Device
from qiskit_portmatch.nodes import Kind, Node, Task, Turn
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.places import Routed
from qiskit_portmatch.routing import sabre_routed
from qiskit_portmatch.steps._routings import may_swap

REWRITING_SHARE = 0.35  # of a turn, since the routed circuit is rewritten again
MOST_SABRE_TRIALS = 16


def is_routed_afterwards(node: Node, task: Task) -> bool:
    return task.is_routed_later or may_swap(node, task)


def rewritten_unrouted(node: Node, device: Device, turn: Turn, name: str = "rewritten") -> Node:
    """By windows on the pairs that the device couples."""
    run, sweeps = (
        turn.run.branch(),
        turn.sweeps * (1 if turn.task.is_routed_later else REWRITING_SHARE),
    )
    form = FormRewriter(turn.task.cost.guide.on(device), run).shortened(
        node.experiment.form, sweeps
    )
    return node.child(form, kind=Kind.RESHAPED, name=name, credit=run.credit)


def sabre_routing(node: Node, turn: Turn) -> Routed | None:
    own, task = node.experiment, turn.task
    trials = min(max(2, round(turn.trials * turn.sweeps / 3)), MOST_SABRE_TRIALS)
    starts = None if task.contract.moves_start else list(range(task.size))
    if starts is None and len(turn.starts) == turn.trials:
        starts = list(turn.starts[0])
    with turn.run.timing("sabre"):
        return sabre_routed(
            own.form,
            own.inner_pairs,
            task.coupling,
            starts,
            trials,
            turn.run.next_seed(),
        )
