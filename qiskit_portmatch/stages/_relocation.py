"""Moves a routed candidate, whole, to where the device's errors are least."""

from __future__ import annotations

from math import ceil

from qiskit.circuit.library import SXGate
from qiskit.transpiler.passes import VF2PostLayout

from qiskit_portmatch.device import joined_width
from qiskit_portmatch.graph import opaque_nodes
from qiskit_portmatch.routing import Relocation, completed, skeleton_of
from qiskit_portmatch.stages._candidates import Candidate, Problem

MOST_GATES = 300  # in the skeleton, which has each edge's gates in proportion
MOST_TRIALS = 2500


def on_better_qubits(candidate: Candidate, problem: Problem) -> Candidate:
    """Qiskit has done this for its own routing."""
    target, tape, size = problem.device.target, candidate.tape, problem.size
    is_placed_by_us = candidate.relocation.starts != list(range(size))
    if any(
        joined_width(node) for node in opaque_nodes(candidate.origin.graph)
    ):  # the skeleton lacks it
        return candidate
    if not (is_placed_by_us and target and problem.device.errors and target.num_qubits == size):
        return candidate
    with problem.run.timing("placement"):
        counts = tape.pair_counts()
        scale = min(1.0, MOST_GATES / max(counts.total(), 1))
        pairs = [pair for pair, count in counts.items() for _ in range(ceil(scale * count))]
        skeleton = skeleton_of([(True, pair) for pair in pairs], size)
        busy = [wire for wire in tape.used_wires() if wire < size]
        for wire in busy:
            skeleton.apply_operation_back(SXGate(), [skeleton.qubits[wire]], check=False)
        limit = problem.spending.relocation_calls
        search = VF2PostLayout(target, -1, limit, strict_direction=False, max_trials=MOST_TRIALS)
        search.run(skeleton)
    layout = search.property_set["post_layout"]
    if layout is None:
        return candidate
    chosen = {wire: layout[skeleton.qubits[wire]] for wire in busy}
    coupling = problem.coupling
    if not set(coupling.qubits).issuperset(chosen.values()) or not all(
        coupling.graph.has_edge(chosen[a], chosen[b]) for a, b in counts
    ):
        return candidate
    places = completed(chosen, size, coupling.qubits)
    return candidate.then("", tape.relabelled(places), Relocation(places, places))
