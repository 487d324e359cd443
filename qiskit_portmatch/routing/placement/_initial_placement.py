"""Chooses where the frame router starts, and which part of the map it may use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import sqrt
from statistics import median

import numpy as np

from qiskit_portmatch.places import CouplingGraph, Pair
from qiskit_portmatch.routing.placement._annealing import Annealer

UNIT = 16  # of distances and of interactions, which the annealer takes as whole numbers
TEMPERATURES = 24
SMALL, LARGE = 13, 39  # qubits; fewer settle in fewer steps each
HOTTEST, COLDEST = 2.0, 0.07  # in steps of a typical interaction
FADE = 1.0


def annealed(
    pairs: Sequence[Pair],
    wires: Iterable[int],
    coupling: CouplingGraph,
    steps: int,
    seed: int,
    is_late: Callable[[], bool],
) -> list[int] | None:
    """A place for each qubit, or None if the coupling cannot hold them.

    Args:
        pairs: That must meet, in turn.
        wires: All that are in use.
        steps: For each qubit in use.
    """
    interactions = _interactions_of(pairs, coupling.size)
    busy = [wire for wire in wires if wire < coupling.size]
    groups = coupling.shared_among_parts(interactions)
    if groups is None or len(busy) > len(coupling.qubits):
        return None
    chosen = {wire: place for own, part in groups for wire, place in zip(own, part, strict=False)}
    places = coupling.completed(chosen, busy)
    distances = np.round(UNIT * coupling.distances).astype(int)
    annealer = Annealer(distances, coupling.graph.edge_list(), interactions, places, seed)
    typical = (
        UNIT
        * median(interactions.values() or [1])
        * sqrt(2 * len(interactions) / max(len(chosen), 1))
    )
    steps = round(steps * min(max(len(busy), SMALL) / LARGE, 1))
    for temperature in np.geomspace(HOTTEST, COLDEST, TEMPERATURES):
        if not is_late():
            annealer.anneal(steps * len(busy) // TEMPERATURES, round(typical * temperature))
    return annealer.place_list()


def _interactions_of(pairs: Sequence[Pair], size: int) -> dict[Pair, int]:
    """How much each two wires should be near. Early gates count more, since wires drift."""
    levels, times = [0] * size, []
    for first, second in pairs:
        levels[first] = levels[second] = max(levels[first], levels[second]) + 1
        times.append(levels[first])
    interactions, depth = defaultdict[Pair, float](float), max(levels)
    for (first, second), time in zip(pairs, times, strict=True):
        interactions[min(first, second), max(first, second)] += 1 / (1 + FADE * time / depth)
    return {pair: 1 + round(UNIT * sqrt(weight)) for pair, weight in interactions.items()}


def usable_places(
    pairs: Sequence[Pair], occupied: Sequence[int], coupling: CouplingGraph
) -> list[int]:
    """The occupied places, and those on a shortest path between a pair."""
    hops, inside = coupling.hops, np.zeros(coupling.size, bool)
    inside[list(occupied)] = True
    for first, second in pairs:
        if hops[first, second] > 1:
            inside |= hops[first] + hops[second] == hops[first, second]
    return np.flatnonzero(inside).tolist()
