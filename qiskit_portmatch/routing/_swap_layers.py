"""Sweeps a line with layers of swaps until every pair of a commuting layer has met.

The layer is laid exactly into the pairs that few layers bring together, if it fits. Otherwise the
order on the line is annealed, after arXiv:2212.05666 and arXiv:2505.17944.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise, product
from typing import Any

import numpy as np
import rustworkx

from qiskit_portmatch.linear import undirected_graph
from qiskit_portmatch.routing._annealing import Annealer
from qiskit_portmatch.routing._coupling import CouplingGraph, Pair
from qiskit_portmatch.routing._interaction_writing import written
from qiskit_portmatch.routing._interactions import Interactions, Move
from qiskit_portmatch.routing._paths import folded_path, long_path, narrow_order
from qiskit_portmatch.routing._placement import Occupancy, Routed, inverted

MOST_QUBITS = 512
TEMPERATURES = 16
STEEPNESS = 3  # of a pair's cost in the layer at which it meets
EXACT_LAYERS = 3  # how many are tried, from the fewest that could do
VF2_CALLS = 8000


def swept(
    layer: Interactions,
    busy: Sequence[int],
    coupling: CouplingGraph,
    annealing_steps: int,
    keeps_layers: bool,
    most_gates: float,
    seed: int,
    is_late: Callable[[], bool],
) -> Routed | None:
    """None if the map has no line for it, or if it would take too many gates.

    Args:
        layer: Of interactions that all commute.
        busy: The qubits that the whole circuit uses.
        annealing_steps: For each qubit; 0 if the start may not move.
        keeps_layers: Whether needless swaps stay, so that the layers are all alike.
    """
    wires = sorted({wire for pair in layer.pairs() for wire in pair})
    if not 3 < len(wires) <= MOST_QUBITS or len(busy) > len(coupling.qubits):
        return None
    size, starts = len(wires), list(range(coupling.size))
    line = folded_path(coupling, size) if annealing_steps else long_path(coupling, size, wires)
    if line is None:
        return None
    position = {qubit: index for index, qubit in enumerate(line)}
    inside = (edge for edge in coupling.graph.edge_list() if position.keys() >= set(edge))
    edges = sorted((position[a], position[b]) for a, b in inside)
    tables = [_meetings(size, edges, parity) for parity in (0, 1)]
    if annealing_steps:
        number = {wire: index for index, wire in enumerate(wires)}
        pairs = [(number[a], number[b]) for a, b in layer.pairs()]
        order = _exact_order(pairs, tables)
        # Unless they are made for it, graphs of mean degree d take about 1 - 2/d of all the layers.
        if order is None and 1.5 * size**2 * max(1 - size / len(pairs), 0.1) < most_gates:
            order = _annealed_order(pairs, tables[0], annealing_steps, seed, is_late)
        if order is None:
            return None
        places = {wire: line[place] for wire, place in zip(wires, order, strict=True)}
        starts = coupling.completed(places, busy)
    where = {wire: position[starts[wire]] for wire in wires}
    parity = min((0, 1), key=lambda one: _last(tables[one], layer.pairs(), where))
    sweep = list(_sweep(layer, starts, line, edges, parity))
    moves = _without_idle_swaps(sweep, keeps_layers)
    swaps = len(moves) - len(layer.all)
    return written(layer, starts, moves) if 3 * swaps < most_gates else None


def _meetings(size: int, edges: list[Pair], parity: int) -> Any:
    """By two starting positions, after how many layers they first share an edge."""
    table, holders = np.full((size, size), size), np.arange(size)
    firsts, seconds = np.array(edges).T
    for layer in range(size):
        met = holders[firsts], holders[seconds]
        table[met] = table[met[::-1]] = np.minimum(table[met], layer)
        left = np.arange((layer + parity) % 2, size - 1, 2)
        holders[left], holders[left + 1] = holders[left + 1], holders[left]
    return table


def _last(table: Any, pairs: Sequence[Pair], order: Any) -> int:
    return max(table[order[a], order[b]] for a, b in pairs)


def _annealed_order(
    pairs: list[Pair], table: Any, steps: int, seed: int, is_late: Callable[[], bool]
) -> list[int]:
    size = len(table)
    best = inverted(narrow_order(pairs, size))
    while (last := _last(table, pairs, best)) > 1 and not is_late():
        costs = np.round(256 * np.minimum(table / last, 4) ** STEEPNESS).astype(int)
        costs += 256 * (table >= last)
        links, line = dict.fromkeys(pairs, 1), pairwise(range(size))
        annealer = Annealer(costs, line, links, best, seed + last)
        for temperature in np.geomspace(120, 6, TEMPERATURES):
            annealer.anneal(steps * size // TEMPERATURES // 3, round(temperature))
        if _last(table, pairs, annealer.place_list()) >= last:
            break
        best = annealer.place_list()
    return best


def _exact_order(pairs: list[Pair], tables: list[Any]) -> list[int] | None:
    size, degree = len(tables[0]), np.bincount(np.ravel(pairs)).max()
    roomy = (
        layers
        for layers in range(size)
        if (met := tables[0] <= layers).sum() >= 1.9 * len(pairs) and met.sum(0).max() >= degree
    )
    needed = undirected_graph(size, pairs)
    for layers, table in product(islice(roomy, EXACT_LAYERS), tables):
        met = undirected_graph(size, np.argwhere(table <= layers).tolist())
        for found in rustworkx.vf2_mapping(
            met, needed, subgraph=True, induced=False, id_order=False, call_limit=VF2_CALLS
        ):
            return sorted(found.keys(), key=found.__getitem__)
    return None


def _sweep(
    layer: Interactions, starts: list[int], line: list[int], edges: list[Pair], parity: int
) -> Iterator[tuple[Move, Pair]]:
    """Each move with its wires. A pair that is about to be swapped runs last, to share a gate."""
    now, waiting = Occupancy(starts), {one.pair: n for n, one in enumerate(layer.all)}
    while waiting:
        swaps = [(at, at + 1) for at in range(parity, len(line) - 1, 2)]
        others = sorted({(min(edge), max(edge)) for edge in edges}.difference(swaps))
        for first, second in *others, *swaps:
            a, b = sorted((now.holders[line[first]], now.holders[line[second]]))
            if (a, b) in waiting:
                yield waiting.pop((a, b)), (a, b)
        for first, second in swaps:
            yield (line[first], line[second]), (now.holders[line[first]], now.holders[line[second]])
            now.swap(line[first], line[second])
        parity = 1 - parity


def _without_idle_swaps(sweep: list[tuple[Move, Pair]], only_last: bool) -> list[Move]:
    """Two wires that have met all their partners need not change places."""
    moves, wanted = [], set[int]()
    for move, wires in reversed(sweep):
        if isinstance(move, int):
            wanted.update(wires)
        if wanted and (only_last or not wanted.isdisjoint(wires)):
            moves.append(move)
    return moves[::-1]
