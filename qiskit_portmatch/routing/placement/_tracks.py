"""A *track* is a long path or cycle of live edges. Qubits at its sides make up what it lacks."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import lru_cache
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import rustworkx

from qiskit_portmatch.places import CouplingGraph, Pair
from qiskit_portmatch.routing.placement._track_annealing import TrackAnnealer

STEPS_PER_QUBIT, LEAST_STEPS, MOST_STEPS = 3500, 1000, 2_000_000
TEMPERATURES = np.tile(np.geomspace(0.6, 0.08, 4), 4)  # in typical edges
PULL, THAW = 0.002, 0.3
MOST_TRIES, NEARLY, CROWDED = 12, 0.08, 0.7  # the last two of the length, and of the map
NEVER = 1e4  # the price of a track's misfit, where none will do


class Shape(NamedTuple):
    length: int
    is_closed: bool = False
    side_price: float = NEVER  # in typical edges, for each qubit that it lacks
    spare_price: float = NEVER  # or has too many


def cheap_track(
    coupling: CouplingGraph,
    shape: Shape,
    prices: Mapping[Pair, float],
    seed: int,
    effort: float = 1,
) -> list[int]:
    """As near to the shape as was found; empty for a cycle on a map that has none."""
    part = set(coupling.parts[0] if coupling.parts else ())
    edges = [(min(edge), max(edge)) for edge in coupling.graph.edge_list() if edge[0] in part]
    faces = [face for face in _faces_of(coupling) if face[0] in part]
    if not (faces if shape.is_closed else edges):
        return []
    typical = median(prices.get(edge, 1.0) for edge in edges) or 1.0
    table = np.zeros((coupling.size, coupling.size))
    for a, b in edges:
        table[a, b] = table[b, a] = min(prices.get((a, b), 1.0) / typical - 1, NEVER / 100)
    first = faces[seed % len(faces)] if shape.is_closed else edges[seed % len(edges)][:1]
    misfits = shape.side_price, shape.spare_price
    annealer = TrackAnnealer(table, edges, faces, list(first), shape.length, misfits, seed)
    fill = min(shape.length / len(part), 1)
    steps = min(round(STEPS_PER_QUBIT * effort * shape.length * fill), MOST_STEPS)
    found_at = MOST_TRIES
    for number in range(MOST_TRIES):
        for temperature in TEMPERATURES:
            annealer.anneal(steps // len(TEMPERATURES) + LEAST_STEPS, temperature, PULL, THAW)
        lack = shape.length - len(track := annealer.best_track())
        found_at = found_at if lack else min(found_at, number)
        # One that was hard to find is far from the cheapest, so it gets as long again.
        if (
            shape.side_price < NEVER
            or lack > NEARLY * shape.length
            or number >= 2 * found_at + (fill > CROWDED)
        ):
            break
    return track


def track_prices(
    qubit_costs: Mapping[int, Any], gates: float, edge_costs: Mapping[Pair, float]
) -> dict[Pair, float]:
    """Of each edge with so many gates, and half of each of its qubits under an average wire."""
    own = np.mean(list(qubit_costs.values()), axis=0)
    return {(a, b): gates * cost + (own[a] + own[b]) / 2 for (a, b), cost in edge_costs.items()}


def long_path(
    coupling: CouplingGraph, length: int, qubits: Collection[int] | None = None
) -> list[int] | None:
    path = longest_path(coupling, length, None if qubits is None else frozenset(qubits))
    return list(path) if len(path) == length else None


@lru_cache(maxsize=16)  # several routers ask for the same line
def longest_path(
    coupling: CouplingGraph, most: int, qubits: frozenset[int] | None = None
) -> tuple[int, ...]:
    own = coupling if qubits is None else coupling.within(qubits.intersection(coupling.qubits))
    return tuple(cheap_track(own, Shape(most), coupling.edge_prices, 0, 0.5)[:most])


def with_sides(track: list[int], count: int, coupling: CouplingGraph) -> list[int] | None:
    """Each side follows its neighbour on the track. The nearest and cheapest are taken."""
    if not track or count <= len(track):
        return track or None
    distances = coupling.distances[track]
    hosts, nearest = distances.argmin(axis=0), distances.min(axis=0)
    part = next(part for part in coupling.parts if track[0] in part)
    hops = coupling.hops[track].min(axis=0)
    chosen = sorted(part, key=lambda qubit: (hops[qubit], nearest[qubit]))[:count]
    return sorted(chosen, key=lambda q: (hosts[q], hops[q])) if len(chosen) == count else None


@lru_cache(maxsize=4)
def _faces_of(coupling: CouplingGraph) -> list[list[int]]:
    """A shortest cycle through each edge, seen from either end."""
    graph, faces = coupling.graph.copy(), {}
    for a, b in list(graph.edge_list())[: 4 * coupling.size]:
        graph.remove_edge(a, b)
        for start, end in (a, b), (b, a):
            for path in rustworkx.dijkstra_shortest_paths(graph, start, end).values():
                faces[frozenset(path)] = list(path)
        graph.add_edge(a, b, None)
    return list(faces.values())
