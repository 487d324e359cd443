"""What the steps that offer a start share. Sabre routes from it once, which shows its worth."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.device import Estimate
from qiskit_portmatch.nodes import Node, Task, Turn
from qiskit_portmatch.routing import Shape, cheap_track, sabre_routed, track_prices
from qiskit_portmatch.steps._routings import may_swap, routed_child

LEAST_WIRES = 8  # annealing finds the best start for fewer


def needs_a_start(node: Node, task: Task) -> bool:
    is_free = task.contract.moves_start and may_swap(node, task) and not node.experiment.fits
    if not (is_free and node.structure.is_within_limits and not node.structure.has_whole_gates):
        return False
    is_wide = len(node.structure.pair_graph.wires) >= LEAST_WIRES
    return is_wide and len(node.experiment.busy_qubits) <= len(task.coupling.qubits)


def routed_from(node: Node, places: dict[int, int], name: str, turn: Turn) -> Iterator[Node]:
    own, task, run = node.experiment, turn.task, turn.run
    starts = task.coupling.completed(places, own.busy_qubits)
    with run.timing("sabre"):
        routed = sabre_routed(own.form, own.inner_pairs, task.coupling, starts, 2, run.next_seed())
    if routed is not None:
        yield routed_child(node, name, routed, "placement", task)


def track_along(node: Node, shape: Shape, turn: Turn) -> list[int]:
    """Priced by the loss, if the cost goes by that."""
    own, task = node.experiment, turn.task
    with turn.run.timing("placement"):
        prices = task.coupling.edge_prices
        if prices:
            estimate = Estimate(own.native, own.regions, task.device, task.readout(own))
            gates = own.gates / len(node.structure.pair_graph.wires)
            prices = track_prices(estimate.qubit_losses(task.size), gates, task.device.pair_losses)
        return cheap_track(task.coupling, shape, prices, turn.run.next_seed() % 2**31, turn.sweeps)
