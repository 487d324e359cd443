"""Puts a Pauli form on a graph of live edges, and says where its qubits start and end. Private."""

from qiskit_portmatch.routing._pauli_networks import resynthesised_network
from qiskit_portmatch.routing._placement import Freedoms, Placement, completed
from qiskit_portmatch.routing._sabre import laid_out, sabre_routed, skeleton_of, with_swaps
from qiskit_portmatch.routing._terrain import Terrain
from qiskit_portmatch.routing._unrouting import without_swaps

__all__ = [
    "Freedoms",
    "Placement",
    "Terrain",
    "completed",
    "laid_out",
    "resynthesised_network",
    "sabre_routed",
    "skeleton_of",
    "with_swaps",
    "without_swaps",
]
