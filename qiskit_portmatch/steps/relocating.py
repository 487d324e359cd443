"""Moves a routed circuit, whole, to where the device loses least."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.device import Estimate, gates_by_pair
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.places import Relocation, completed
from qiskit_portmatch.routing import cheapest_places

WIDTH_PER_SWEEP, LEAST_WIDTH = 300, 40  # of the beam


def _size(node: Node, task: Task) -> float:
    """For a cost that is blind to places, Qiskit's own choice stands."""
    own, contract = node.experiment, task.contract
    if not (contract.moves_start and task.has_map and task.device.calibration.errors):
        return 0
    *_, root = node.lineage()
    is_placed_by_us = own.placement.starts != root.experiment.placement.starts
    may_gain = is_placed_by_us or (task.cost.depends_on_placement and not contract.is_forced)
    if not (task.needs_routing or node.experiment.gates <= task.stock_gates):
        return 0  # Qiskit's own result is shorter, and is moved
    return task.width * (may_gain and not own.is_pinned)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, own = turn.task, node.experiment
    with turn.run.timing("placement"):
        estimate = Estimate(own.native, own.regions, task.device, task.readout(own))
        width = max(LEAST_WIDTH, round(WIDTH_PER_SWEEP * turn.sweeps))
        gates, edges = gates_by_pair(own.native, own.regions), task.device.pair_losses
        chosen = cheapest_places(
            estimate.qubit_losses(task.size), gates, edges, task.coupling, width
        )
    if chosen is not None:
        places = completed(chosen, task.size, task.coupling.qubits)
        moved, moves = own.native.relabelled(places), Relocation(places, places)
        if task.cost.prices().allows_all(moved):
            yield node.child(moved, moves, is_native=True)
        else:  # an edge runs the other way, or has another gate
            yield node.child(own.form.relabelled(places), moves)


STEP = Step([Kind.PLACED], _size, _run, lambda own: (own.moves_start, own.is_forced, own.forbidden))
