"""The coupling graph, and where qubits start and end on it. Private."""

from qiskit_portmatch.places._coupling import CouplingGraph, Pair, undirected_graph
from qiskit_portmatch.places._placement import (
    Occupancy,
    Placement,
    Relocation,
    Routed,
    append_swap,
    completed,
    composed,
    inverted,
)

__all__ = [
    "CouplingGraph",
    "Occupancy",
    "Pair",
    "Placement",
    "Relocation",
    "Routed",
    "append_swap",
    "completed",
    "composed",
    "inverted",
    "undirected_graph",
]
