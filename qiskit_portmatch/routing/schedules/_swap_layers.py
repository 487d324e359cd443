"""Runs a network of swap layers until every pair of a commuting layer has met.

The layer is laid exactly into the pairs that few swap layers bring together, if it fits. Otherwise
the order of its qubits is annealed, after arXiv:2212.05666 and arXiv:2505.17944.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
import rustworkx

from qiskit_portmatch.places import (
    CouplingGraph,
    Occupancy,
    Pair,
    Routed,
    inverted,
    undirected_graph,
)
from qiskit_portmatch.routing.placement._annealing import Annealer
from qiskit_portmatch.routing.placement._paths import narrow_order
from qiskit_portmatch.routing.placement._tracks import long_path
from qiskit_portmatch.routing.schedules._swap_networks import SwapNetwork, on_a_lattice, on_a_line
from qiskit_portmatch.routing.swap._interactions import Interactions, Move
from qiskit_portmatch.routing.swap._writing import written

LEAST_QUBITS, MOST_QUBITS = 4, 512
TEMPERATURES = 16
STEEPNESS = 3  # of a pair's cost in the layer at which it meets
EXACT_LAYERS = 3  # how many are tried, from the fewest that could do
VF2_CALLS = 8000


class SwapLayers(NamedTuple):
    coupling: CouplingGraph
    annealing_steps: int  # for each qubit; 0 if the start may not move
    keeps_layers: bool  # whether needless swaps stay, so that the layers are all alike
    most_gates: float
    seed: int
    is_late: Callable[[], bool]

    def routings(self, layer: Interactions, busy: Sequence[int]) -> Iterator[Routed]:
        """On a line and on a square lattice, as far as the map has them.

        Args:
            layer: Of interactions that all commute.
            busy: The qubits that the whole circuit uses.
        """
        coupling, wires = self.coupling, sorted(set().union(*layer.pairs()))
        if not LEAST_QUBITS <= len(wires) <= MOST_QUBITS or len(busy) > len(coupling.qubits):
            return
        line = long_path(coupling, len(wires), None if self.annealing_steps else wires)
        lattice = on_a_lattice(coupling, len(wires)) if self.annealing_steps else []
        number = {wire: index for index, wire in enumerate(wires)}
        pairs = [(number[a], number[b]) for a, b in layer.pairs()]
        for networks in filter(None, (on_a_line(line) if line else [], lattice)):
            tables, qubits = [network.meetings() for network in networks], networks[0].qubits
            starts, order = list(range(coupling.size)), None
            if not self.annealing_steps:
                order = [qubits.index(wire) for wire in wires]
            elif order := _exact_order(pairs, tables) or self._annealed(
                pairs, networks[0], tables[0]
            ):
                places = {wire: qubits[place] for wire, place in zip(wires, order, strict=False)}
                starts = coupling.completed(places, busy)
            if not order:
                continue
            last, best = min((_last(table, pairs, order), n) for n, table in enumerate(tables))
            if last <= len(networks[best].layers):
                sweep = list(_sweep(layer, starts, networks[best], last))
                moves = _without_idle_swaps(sweep, self.keeps_layers)
                if 3 * (len(moves) - len(pairs)) < self.most_gates:
                    yield written(layer, starts, moves)

    def _annealed(self, pairs: list[Pair], network: SwapNetwork, table: Any) -> list[int] | None:
        size = len(table)
        # Unless they are made for it, graphs of mean degree d take about 1 - 2/d of the layers.
        if 1.5 * size * len(network.layers) * max(1 - size / len(pairs), 0.1) > self.most_gates:
            return None
        best, links = inverted(narrow_order(pairs, size)), dict.fromkeys(pairs, 1)
        while (last := _last(table, pairs, best)) > 1 and not self.is_late():
            costs = np.round(256 * np.minimum(table / last, 4) ** STEEPNESS).astype(int)
            costs += 256 * (table >= last)
            annealer = Annealer(costs, network.edges, links, best, self.seed + last)
            for temperature in np.geomspace(120, 6, TEMPERATURES):
                annealer.anneal(
                    self.annealing_steps * size // (3 * TEMPERATURES), round(temperature)
                )
            if _last(table, pairs, annealer.place_list()) >= last:
                break
            best = annealer.place_list()
        return best


def _last(table: Any, pairs: Sequence[Pair], order: Sequence[int]) -> int:
    return int(max(table[order[a], order[b]] for a, b in pairs))


def _exact_order(pairs: list[Pair], tables: list[Any]) -> list[int] | None:
    size, degree = len(tables[0]), np.bincount(np.ravel(pairs)).max()
    roomy = (
        layers
        for layers in range(tables[0].max() // 2 + 1)  # past these, annealing does as well
        if (met := tables[0] <= layers).sum() >= 1.9 * len(pairs) and met.sum(0).max() >= degree
    )
    needed = undirected_graph(size, pairs)
    hops = _sorted_hops(needed)
    for layers, table in product(islice(roomy, EXACT_LAYERS), tables):
        met = undirected_graph(size, np.argwhere(table <= layers).tolist())
        if (_sorted_hops(met) > hops).any():  # a subgraph has no shorter paths
            continue
        for found in rustworkx.vf2_mapping(
            met, needed, subgraph=True, induced=False, id_order=False, call_limit=VF2_CALLS
        ):
            return sorted(found.keys(), key=found.__getitem__)
    return None


def _sorted_hops(graph: Any) -> Any:
    return np.sort(rustworkx.distance_matrix(graph, null_value=np.inf), axis=None)


def _sweep(
    layer: Interactions, starts: list[int], network: SwapNetwork, last: int
) -> Iterator[tuple[Move, Pair]]:
    """Each move with its wires. A pair that will be swapped runs just before, to share a gate."""
    now, qubits = Occupancy(starts), network.qubits
    waiting = {one.pair: number for number, one in enumerate(layer.all)}
    firsts = {now.holders[qubit]: position for position, qubit in enumerate(qubits)}
    is_swapped = network.meetings(only_swapped=True) < last

    def wires_on(edge: Pair) -> Pair:
        first, second = sorted(now.holders[qubits[position]] for position in edge)
        return first, second

    for swaps in [*network.layers, []][: last + 1]:
        for edge in sorted(set(network.edges).difference(swaps)):
            a, b = wires_on(edge)
            if (a, b) in waiting and not is_swapped[firsts[a], firsts[b]]:
                yield waiting.pop((a, b)), (a, b)
        for edge in swaps:
            if (wires := wires_on(edge)) in waiting:
                yield waiting.pop(wires), wires
        for edge in swaps:
            yield (move := (qubits[edge[0]], qubits[edge[1]])), wires_on(edge)
            now.swap(*move)


def _without_idle_swaps(sweep: list[tuple[Move, Pair]], only_last: bool) -> list[Move]:
    """Two wires that have met all their partners need not change places."""
    moves, wanted = [], set[int]()
    for move, wires in reversed(sweep):
        if isinstance(move, int):
            wanted.update(wires)
        if wanted and (only_last or not wanted.isdisjoint(wires)):
            moves.append(move)
    return moves[::-1]
