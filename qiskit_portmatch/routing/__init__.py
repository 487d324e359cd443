"""Puts a Pauli form on a graph of live edges, and says where its qubits start and end. Private."""

from qiskit_portmatch.routing._joining import InnerPairs, can_join, pairs_in_turn
from qiskit_portmatch.routing._sabre import laid_out, sabre_routed, with_swaps
from qiskit_portmatch.routing._unrouting import swap_gates, without_swaps
from qiskit_portmatch.routing.frame._routing import frame_routed
from qiskit_portmatch.routing.frame._search import RouterSearch
from qiskit_portmatch.routing.frame._settings import has_long_strings
from qiskit_portmatch.routing.placement._growth import grown
from qiskit_portmatch.routing.placement._initial_placement import annealed
from qiskit_portmatch.routing.placement._relocating import cheapest_places
from qiskit_portmatch.routing.placement._shapes import PairGraph
from qiskit_portmatch.routing.placement._tracks import Shape, cheap_track, track_prices, with_sides
from qiskit_portmatch.routing.schedules._commuting_layers import Layers, commuting_layers
from qiskit_portmatch.routing.schedules._dense_core import round_a_core
from qiskit_portmatch.routing.schedules._gathering import gathered
from qiskit_portmatch.routing.schedules._kicks import merged_across_kicks
from qiskit_portmatch.routing.schedules._swap_layers import SwapLayers
from qiskit_portmatch.routing.schedules._twine import laddered, starred, twined
from qiskit_portmatch.routing.swap._interactions import Interactions
from qiskit_portmatch.routing.swap._repeats import Repeat, repeat_in
from qiskit_portmatch.routing.swap._routing import SwapRouting, swap_work

__all__ = [
    "InnerPairs",
    "Interactions",
    "Layers",
    "PairGraph",
    "Repeat",
    "RouterSearch",
    "Shape",
    "SwapLayers",
    "SwapRouting",
    "annealed",
    "can_join",
    "cheap_track",
    "cheapest_places",
    "commuting_layers",
    "frame_routed",
    "gathered",
    "grown",
    "has_long_strings",
    "laddered",
    "laid_out",
    "merged_across_kicks",
    "pairs_in_turn",
    "repeat_in",
    "round_a_core",
    "sabre_routed",
    "starred",
    "swap_gates",
    "swap_work",
    "track_prices",
    "twined",
    "with_sides",
    "with_swaps",
    "without_swaps",
]
