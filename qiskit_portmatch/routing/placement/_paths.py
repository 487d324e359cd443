"""Lays a narrow circuit along a line of the map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from qiskit_portmatch.places import CouplingGraph, Pair
from qiskit_portmatch.routing.placement._tracks import long_path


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
