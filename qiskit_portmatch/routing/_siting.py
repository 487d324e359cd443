"""Chooses where the frame router starts, and which part of the map it may use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import sqrt
from statistics import median

import numpy as np

from qiskit_portmatch.graph import Tape
from qiskit_portmatch.routing._annealing import Annealer
from qiskit_portmatch.routing._terrain import Pair, Terrain

UNIT = 16  # of distances and of ties, which the annealer takes as whole numbers
TEMPERATURES = 24
HOTTEST, COLDEST = 2.0, 0.07  # in steps of a typical tie
FADE = 1.0


def annealed(
    form: Tape, terrain: Terrain, steps: int, seed: int, is_late: Callable[[], bool]
) -> list[int] | None:
    """A place for each qubit, or None if the terrain cannot hold them.

    Args:
        steps: For each qubit in use.
    """
    ties, busy = _ties_of(form), [wire for wire in form.used_wires() if wire < terrain.size]
    groups = terrain.housing(ties)
    if groups is None or len(busy) > len(terrain.qubits):
        return None
    chosen = {
        wire: place for wires, part in groups for wire, place in zip(wires, part, strict=False)
    }
    places = terrain.completed(chosen, busy)
    distances = np.round(UNIT * terrain.distances).astype(int)
    annealer = Annealer(distances, terrain.graph.edge_list(), ties, places, seed)
    typical = UNIT * median(ties.values() or [1]) * sqrt(2 * len(ties) / max(len(chosen), 1))
    for temperature in np.geomspace(HOTTEST, COLDEST, TEMPERATURES):
        if not is_late():
            annealer.anneal(steps * len(busy) // TEMPERATURES, round(typical * temperature))
    return annealer.place_list()


def _ties_of(form: Tape) -> dict[Pair, int]:
    """How much each two wires should be near. Early gates count more, since wires drift."""
    pairs = form.pairs()
    levels, times = [0] * form.wire_count, []
    for first, second in pairs:
        levels[first] = levels[second] = max(levels[first], levels[second]) + 1
        times.append(levels[first])
    ties, depth = defaultdict[Pair, float](float), max(levels)
    for (first, second), time in zip(pairs, times, strict=True):
        ties[min(first, second), max(first, second)] += 1 / (1 + FADE * time / depth)
    return {pair: 1 + round(UNIT * sqrt(weight)) for pair, weight in ties.items()}


def region(pairs: Sequence[Pair], occupied: Sequence[int], terrain: Terrain) -> list[int]:
    """The occupied places, and those on a shortest path between a pair."""
    hops, inside = terrain.hops, np.zeros(terrain.size, bool)
    inside[list(occupied)] = True
    for first, second in pairs:
        if hops[first, second] > 1:
            inside |= hops[first] + hops[second] == hops[first, second]
    return np.flatnonzero(inside).tolist()
