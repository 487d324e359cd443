"""Tasks that nearly fit the map, each with the layout that a person would give."""

import random
from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2

from benchmarks._experiments import Edges, in_layers, ising
from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing import Shape, cheap_track, with_sides

RING, SPOKES = 90, 70


def hinted_tasks(pairs: Edges) -> Iterator[tuple[str, QuantumCircuit, list[int]]]:
    """A hint has the right shape, and knows nothing of the calibration."""
    edges = sorted({tuple(sorted(pair)) for pair in pairs})
    size = 1 + max(map(max, edges))
    coupling, names = (
        CouplingGraph(size, range(size), edges),
        random.Random(1).sample(range(size), size),
    )

    lattice = ising(in_layers([(names[a], names[b]) for a, b in edges]), 6)
    lattice.cx(names[5], names[size // 3])
    yield "Kicked lattice, and one far gate", lattice, np.argsort(names).tolist()

    ring = efficient_su2(RING, reps=2, entanglement="circular")
    loop = cheap_track(coupling, Shape(RING, is_closed=True, side_price=1), {}, 1)
    yield "Ansatz on a ring", ring, with_sides(loop, RING, coupling)

    hub = QuantumCircuit(SPOKES)
    for spoke in range(1, SPOKES):
        hub.ry(0.02 * spoke, [0, spoke])
        hub.cz(0, spoke)
    yield "One qubit meets each other", hub, cheap_track(coupling, Shape(SPOKES), {}, 1)
