"""Moves a routed circuit, whole, to the part of the map where it costs least."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush
from math import inf
from typing import Any

import numpy as np

from qiskit_portmatch.places import CouplingGraph, Pair
from qiskit_portmatch.routing.placement._embedding import Embedder
from qiskit_portmatch.routing.placement._shapes import PairGraph
from qiskit_portmatch.routing.placement._tracks import Shape, cheap_track, track_prices

LEAST_GAIN = 1e-6  # as a share, so that rounding moves nothing
LEAST_CHAIN, TRACK_WIDTH = 24, 200  # the width of a beam that takes as long as a track
MOST_WORK = 30_000  # for each unit of width; a wide circuit gets a narrower beam


def cheapest_places(
    qubit_costs: Mapping[int, Any],
    gates: Mapping[Pair, float],
    edge_costs: Mapping[Pair, float],
    coupling: CouplingGraph,
    width: int,
    is_placed: bool = True,
) -> dict[int, int] | None:
    """A place for each wire, if one is found that is cheaper than where they are.

    Args:
        qubit_costs: By wire, what it would cost on each qubit.
        gates: How many stand on each pair of wires. Here as in `edge_costs`, the lower is first.
        width: Of the beam.
        is_placed: Whether the wires are qubits already.
    """
    order, usable = _connected_order(qubit_costs, gates), set(coupling.qubits)
    edges = {pair: cost for pair, cost in edge_costs.items() if usable.issuperset(pair)}
    bound = inf
    if is_placed and usable.issuperset(order):
        bound = sum(qubit_costs[wire][wire] for wire in order)
        bound += sum(count * edges.get(pair, inf) for pair, count in gates.items())
    if not order:
        return None
    costs = np.full((len(order), coupling.size), inf)
    costs[:, coupling.qubits] = np.array([qubit_costs[wire] for wire in order])[:, coupling.qubits]
    number = {wire: vertex for vertex, wire in enumerate(order)}
    links = {(number[a], number[b]): count for (a, b), count in gates.items()}
    distances, near = np.full((coupling.size,) * 2, inf), [list[int]() for _ in costs[0]]
    for (a, b), cost in edges.items():
        distances[a, b] = distances[b, a] = cost
        near[a].append(b)
        near[b].append(a)
    degrees = np.bincount(np.array([*links], int).ravel(), minlength=len(order))
    costs[degrees[:, None] > np.array([*map(len, near)])] = inf
    loose = len(order) - len({max(link) for link in links})  # each of these tries every qubit
    width = max(1, min(width, width * MOST_WORK // (len(order) ** 2 + loose * coupling.size)))
    weighed = [(a, b, count, 0.0) for (a, b), count in links.items()]
    embedder, bound = (
        Embedder(costs, weighed, distances, near, coupling.size),
        bound * (1 - LEAST_GAIN),
    )
    found = embedder.search(width, bound)
    options = [] if found is None else [dict(zip(order, found, strict=True))]
    if len(order) >= LEAST_CHAIN and degrees.max() == 2 and loose == 1:
        options += _along_a_track(qubit_costs, gates, edges, coupling, width)

    def total(places: dict[int, int]) -> float:
        on_edges = sum(count * distances[places[a], places[b]] for (a, b), count in gates.items())
        return float(on_edges + sum(qubit_costs[wire][place] for wire, place in places.items()))

    return min((one for one in options if total(one) < bound), key=total, default=None)


def _along_a_track(
    qubit_costs: Mapping[int, Any],
    gates: Mapping[Pair, float],
    edge_costs: Mapping[Pair, float],
    coupling: CouplingGraph,
    width: int,
) -> list[dict[int, int]]:
    """Both ways round. A beam loses its way on a chain that fills much of the map."""
    order = PairGraph(gates, coupling.size).chain_order()
    prices = track_prices(qubit_costs, sum(gates.values()) / len(gates), edge_costs)
    shape = Shape(len(order), is_closed=len(gates) == len(order))
    track = cheap_track(coupling, shape, prices, width, width / TRACK_WIDTH)
    ways = (track, track[::-1]) if len(track) == len(order) else ()
    return [dict(zip(order, way, strict=True)) for way in ways]


def _connected_order(wires: Mapping[int, Any], gates: Mapping[Pair, float]) -> list[int]:
    """The busiest first, and then whichever is joined to most of those before it."""
    near: dict[int, list[int]] = defaultdict(list)
    load: dict[int, float] = defaultdict(float)
    for pair, count in gates.items():
        for wire, other in pair, pair[::-1]:
            near[wire].append(other)
            load[wire] += count
    order: dict[int, None] = {}
    joined, queue = Counter[int](), sorted((0, -load[wire], wire) for wire in wires)
    while queue:
        if (wire := heappop(queue)[2]) not in order:
            order[wire] = None
            for other in near[wire]:
                joined[other] += 1
                heappush(queue, (-joined[other], -load[other], other))
    return list(order)
