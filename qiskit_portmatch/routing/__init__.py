"""Puts a Pauli form on a graph of live edges, and says where its qubits start and end. Private."""

from qiskit_portmatch.routing._commuting_layers import Layers, commuting_layers
from qiskit_portmatch.routing._coupling import CouplingGraph, Pair
from qiskit_portmatch.routing._dense_core import round_a_core
from qiskit_portmatch.routing._frame_routing import frame_routed
from qiskit_portmatch.routing._initial_placement import annealed
from qiskit_portmatch.routing._interactions import Interactions
from qiskit_portmatch.routing._joining import InnerPairs, can_join, pairs_in_turn
from qiskit_portmatch.routing._layering import layering_of, reordered
from qiskit_portmatch.routing._placement import (
    Placement,
    Relocation,
    Routed,
    completed,
    composed,
    inverted,
)
from qiskit_portmatch.routing._relocating import cheapest_places
from qiskit_portmatch.routing._repeats import Repeat, repeat_in
from qiskit_portmatch.routing._router_search import RouterSearch
from qiskit_portmatch.routing._sabre import laid_out, sabre_routed, with_swaps
from qiskit_portmatch.routing._segments import PAULI_KINDS, block_sizes, final_operations
from qiskit_portmatch.routing._settings import has_long_strings
from qiskit_portmatch.routing._swap_layers import SwapLayers
from qiskit_portmatch.routing._swap_routing import SwapRouting
from qiskit_portmatch.routing._twine import laddered, starred, twined
from qiskit_portmatch.routing._unrouting import swap_gates, without_swaps

__all__ = [
    "PAULI_KINDS",
    "CouplingGraph",
    "InnerPairs",
    "Interactions",
    "Layers",
    "Pair",
    "Placement",
    "Relocation",
    "Repeat",
    "Routed",
    "RouterSearch",
    "SwapLayers",
    "SwapRouting",
    "annealed",
    "block_sizes",
    "can_join",
    "cheapest_places",
    "commuting_layers",
    "completed",
    "composed",
    "final_operations",
    "frame_routed",
    "has_long_strings",
    "inverted",
    "laddered",
    "laid_out",
    "layering_of",
    "pairs_in_turn",
    "reordered",
    "repeat_in",
    "round_a_core",
    "sabre_routed",
    "starred",
    "swap_gates",
    "twined",
    "with_swaps",
    "without_swaps",
]
