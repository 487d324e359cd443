"""Finds a line of qubits on the map."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from qiskit_portmatch.places import CouplingGraph, Pair

MOST_STEPS = 20_000


def long_path(
    coupling: CouplingGraph, length: int, qubits: Collection[int] | None = None
) -> list[int] | None:
    path = _path_among(coupling, length, frozenset(coupling.qubits if qubits is None else qubits))
    return list(path) if path else None


@lru_cache(maxsize=16)  # several routers ask for the same line
def _path_among(coupling: CouplingGraph, length: int, usable: frozenset[int]) -> tuple[int, ...]:
    """Depth first, and to the qubit with the fewest ways on first, which strands the fewest."""
    near = {q: sorted(usable.intersection(coupling.graph.neighbors(q))) for q in sorted(usable)}
    starts = sorted(near, key=lambda qubit: len(near[qubit]))
    for start in starts[: 1 + MOST_STEPS // max(length, 1)]:
        path, choices = {start: None}, [list(near[start])]
        for _ in range(max(MOST_STEPS // len(starts), 2 * length)):
            if len(path) == length or not path:
                break
            if choices[-1]:
                path[qubit := choices[-1].pop()] = None
                free = [other for other in near[qubit] if other not in path]
                ways = {one: sum(way not in path for way in near[one]) for one in free}
                choices.append(sorted(free, key=lambda one: -(ways[one] or len(near))))
            else:
                path.popitem()
                choices.pop()
        if len(path) == length:
            return tuple(path)
    return ()


def narrow_order(pairs: Sequence[Pair], size: int) -> list[int]:
    """Of the first wires, such that those of a pair stand near each other (Cuthill and McKee)."""
    graph = coo_array((np.ones(len(pairs)), np.array(pairs, np.int32).T), (size, size)).tocsr()
    return reverse_cuthill_mckee(graph + graph.T, True).tolist()


def along_a_line(
    pairs: Sequence[Pair], starts: Sequence[int], coupling: CouplingGraph
) -> list[int] | None:
    """Another placement, which suits ladders and chains. Wires on live qubits stay on such."""
    paired, live = {wire for pair in pairs for wire in pair}, set(coupling.qubits)
    order = [wire for wire in narrow_order(pairs, coupling.size) if wire in paired]
    line = long_path(coupling, len(order))
    busy = [wire for wire, place in enumerate(starts) if place in live]
    return line and coupling.completed(dict(zip(order, line, strict=True)), busy)
