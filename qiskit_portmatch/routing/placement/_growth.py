"""Grows a circuit's graph on the map, cycle by cycle, where it fits almost exactly."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing.placement._embedding import Embedder
from qiskit_portmatch.routing.placement._shapes import PairGraph, cycles_in

LIGHT_SHARE = 0.1  # of its weight, for a pair that is not heavy
CRAMP_PRICE = 0.3  # in typical pairs, for each neighbour that a site lacks
ERROR_SHARE = 0.02  # of the price of a site's edges, which only breaks ties
MOST_EXTRA = 0.6  # edges between the two of a pair, on average
CHOICES, REACH = 5, 64  # the free sites that a wire tries, among the nearest
MOST_WORK = 25_000  # for each unit of width; a wide circuit gets a narrower beam
ROOTS = 3  # from about one in ten, the beam loses an embedding that is there


def grown(graph: PairGraph, coupling: CouplingGraph, width: int) -> dict[int, int] | None:
    """A place for each wire that has a pair; None if they would stand far apart."""
    wires = graph.wires
    firsts = (turn * len(wires) // ROOTS for turn in range(ROOTS))
    tries = (_grown_from(wires[at:] + wires[:at], graph, coupling, width) for at in firsts)
    return next((places for places in tries if places is not None), None)


def _grown_from(
    wires: list[int], graph: PairGraph, coupling: CouplingGraph, width: int
) -> dict[int, int] | None:
    """Its root is the first of the wires that have most partners."""
    # Chains would be laid with no regard to the light pairs that join them.
    guide, firmness = (graph.whole, LIGHT_SHARE) if graph.is_a_chain else (graph.heavy, 1.0)
    ears = list(_ears_of(guide, wires))
    number = {wire: at for at, wire in enumerate(wire for ear, _ in ears for wire in ear)}
    typical = float(np.median(list(graph.weights.values())))
    heavy, light = [], []
    for (a, b), weight in graph.weights.items():
        if graph.heavy.has_edge(a, b):
            heavy.append((number[a], number[b], weight / typical, 1.0))
        else:
            light.append((number[a], number[b], LIGHT_SHARE * weight / typical, 1.0))
    heavy.sort(key=lambda link: -min(link[:2]))  # a wire goes next to the latest of its partners
    closing = [
        (number[wire], number[end], firmness, float(len(ear) - at))
        for ear, end in ears
        for at, wire in enumerate(ear[:-1])
        if end is not None and number[end] < number[wire]
    ]
    hops = coupling.hops
    near = [
        [int(q) for q in np.argsort(row, kind="stable")[1:REACH] if row[q] < len(row)]
        for row in hops
    ]
    costs = _site_costs([graph.heavy.degree(wire) for wire in number], coupling)
    embedder = Embedder(costs, heavy + light + closing, hops, near, CHOICES)
    bound = MOST_EXTRA * sum(link[2] for link in heavy) + np.median(costs.min(axis=1)) * len(costs)
    found = embedder.search(max(1, min(width, width * MOST_WORK // len(number) ** 2)), bound)
    return None if found is None else dict(zip(number, found, strict=True))


def _site_costs(degrees: list[int], coupling: CouplingGraph) -> Any:
    room, prices = np.zeros(coupling.size), np.zeros(coupling.size)
    for a, b in coupling.graph.edge_list():
        room[[a, b]] += 1
        prices[[a, b]] += coupling.edge_prices.get((min(a, b), max(a, b)), 1.0)
    own = np.where(room > 0, ERROR_SHARE * prices / np.maximum(room, 1), np.inf)
    return CRAMP_PRICE * np.maximum(np.array(degrees)[:, None] - room, 0) + own


def _ears_of(graph: Any, wires: list[int]) -> Iterator[tuple[list[int], int | None]]:
    """Paths of new wires, each with the wire on which it closes a cycle, the shortest first."""
    near = {wire: sorted(graph.neighbors(wire)) for wire in wires}
    waiting, placed = sorted(near, key=lambda wire: -len(near[wire])), dict[int, None]()
    may_close = (cycles := cycles_in(graph)) > 0
    while len(placed) < len(near):
        ear = _shortest_ear(near, placed) if may_close and placed else None
        if ear is None:
            may_close = may_close and cycles_in(graph.subgraph(list(placed))) < cycles
            beside = (wire for one in reversed(placed) for wire in near[one] if wire not in placed)
            wire = next(beside, None)
            ear = [next(w for w in waiting if w not in placed) if wire is None else wire], None
        placed |= dict.fromkeys(ear[0])
        yield ear


def _shortest_ear(
    near: dict[int, list[int]], placed: dict[int, None]
) -> tuple[list[int], int | None] | None:
    """Breadth first from all placed wires at once, until two branches meet."""
    paths = {wire: [wire] for wire in placed}
    queue = deque(placed)
    while queue:
        own = paths[wire := queue.popleft()]
        for other in near[wire]:
            if other not in paths:
                paths[other] = [*own, other]
                queue.append(other)
            elif len(own) > 1 and other != own[-2] and paths[other][1:2] != own[1:2]:
                return own[1:] + paths[other][:0:-1], paths[other][0]
    return None
