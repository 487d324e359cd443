"""Moves a routed candidate, whole, to where the device loses least."""

from __future__ import annotations

from typing import NamedTuple

from qiskit_portmatch._contract import Readout
from qiskit_portmatch.device import Device, Estimate, Regions, gates_by_pair
from qiskit_portmatch.graph import NativeTape
from qiskit_portmatch.places import CouplingGraph, completed
from qiskit_portmatch.routing import cheapest_places
from qiskit_portmatch.stages._candidates import Entrant, Problem


class Relocator(NamedTuple):
    device: Device
    coupling: CouplingGraph
    width: int
    readout: Readout

    def better_places(self, tape: NativeTape, regions: Regions) -> list[int] | None:
        """A permutation of the qubits, if one is found that lowers the loss."""
        size = self.coupling.size
        losses = Estimate(tape, regions, self.device, self.readout).qubit_losses(size)
        gates, edges = gates_by_pair(tape, regions), self.device.pair_losses
        chosen = cheapest_places(losses, gates, edges, self.coupling, self.width)
        return None if chosen is None else completed(chosen, size, self.coupling.qubits)


def relocator_for(entrant: Entrant, problem: Problem) -> Relocator | None:
    """None if it must stay. For a cost that is blind to places, Qiskit's own choice stands."""
    contract, device = problem.contract, problem.device
    if not (contract.moves_start and device.pairs and device.calibration.errors):
        return None
    is_placed_by_us = entrant.placement.starts != entrant.origin.placement.starts
    may_gain = is_placed_by_us or (problem.cost.depends_on_placement and not contract.is_forced)
    if not may_gain or entrant.origin.is_pinned:
        return None
    return Relocator(
        device,
        problem.coupling,
        problem.spending.relocation_width,
        problem.readout(entrant.placement),
    )
