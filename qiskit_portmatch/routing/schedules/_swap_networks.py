"""Fixed sequences of swap layers that bring every pair together, on a line or a square lattice.

That for the lattice is from Weidenfeller and others, arXiv:2202.03459. It needs half the layers.
"""

from __future__ import annotations

from itertools import pairwise
from math import ceil, isqrt
from typing import Any, NamedTuple

import numpy as np
import rustworkx

from qiskit_portmatch.places import CouplingGraph, Pair

VF2_CALLS = 20_000
LEAST_SIDE = 3


class SwapNetwork(NamedTuple):
    qubits: list[int]  # by position
    edges: list[Pair]  # of positions, the lower first
    layers: list[list[Pair]]

    def meetings(self, only_swapped: bool = False) -> Any:
        """By two starting positions, after how many layers they first share an edge, or a swap."""
        size = len(self.qubits)
        table, holders = np.full((size, size), len(self.layers) + 1), np.arange(size)
        edges = np.array(self.edges).T
        for number, layer in enumerate([*self.layers, []]):
            firsts, seconds = swaps = np.array(layer, int).reshape(-1, 2).T
            met = tuple(holders[swaps if only_swapped else edges])
            table[met] = table[met[::-1]] = np.minimum(table[met], number)
            holders[firsts], holders[seconds] = holders[seconds], holders[firsts]
        return table


def on_a_line(line: list[int]) -> list[SwapNetwork]:
    """One for each parity of the first layer."""
    edges = list(pairwise(range(len(line))))
    return [
        SwapNetwork(line, edges, [edges[(first + n) % 2 :: 2] for n in range(len(line) - 2)])
        for first in (0, 1)
    ]


def on_a_lattice(coupling: CouplingGraph, size: int) -> list[SwapNetwork]:
    """Rows are swept against each other and then exchanged; none if the map has no such patch."""
    rows = isqrt(size)
    columns = ceil(size / rows)
    if rows < LEAST_SIDE or max(map(coupling.graph.degree, coupling.qubits)) < 4:
        return []
    patch = rustworkx.generators.grid_graph(rows, columns)
    embeddings = rustworkx.vf2_mapping(
        coupling.graph, patch, subgraph=True, induced=False, id_order=False, call_limit=VF2_CALLS
    )
    if (found := next(embeddings, None)) is None:
        return []
    at = np.arange(rows * columns).reshape(rows, columns).tolist()
    layers = []
    for _ in range(ceil(rows / 2)):
        for step in range(columns - 1):
            rungs = (list(pairwise(row))[(step + n) % 2 :: 2] for n, row in enumerate(at))
            layers.append([pair for row in rungs for pair in row])
        for first in 0, 1:
            neighbours = list(pairwise(at))[first::2]
            layers.append([pair for two in neighbours for pair in zip(*two, strict=True)])
    edges = sorted((min(edge), max(edge)) for edge in patch.edge_list())
    return [SwapNetwork(sorted(found.keys(), key=found.__getitem__), edges, layers)]
