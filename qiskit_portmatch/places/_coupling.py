"""The qubits and live edges that a router may use."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import rustworkx
from scipy.sparse.csgraph import shortest_path

from qiskit_portmatch.places._placement import completed

Pair = tuple[int, int]


class CouplingGraph:
    """Some of `size` qubits, and the edges among them, each of which serves both ways."""

    def __init__(
        self,
        size: int,
        qubits: Iterable[int],
        edges: Iterable[Sequence[int]],
        edge_prices: Mapping[Pair, float] | None = None,
        rzz_edges: Collection[Pair] = (),
    ) -> None:
        """Args:
        edge_prices: By edge, lower qubit first: its gates' price against a typical edge's.
        rzz_edges: Those on which a two-qubit rotation is one gate, in the same form.
        """
        self.edge_prices, self.rzz_edges = edge_prices or {}, rzz_edges
        usable = set(qubits)
        self.size, self.qubits = size, sorted(usable)
        self.graph = undirected_graph(size, filter(usable.issuperset, edges))

    @cached_property
    def parts(self) -> list[list[int]]:
        """The connected ones, the largest first."""
        usable = set(self.qubits)
        return [part for part in _parts_of(self.graph) if part[0] in usable]

    @cached_property
    def most_neighbours(self) -> int:
        return max(map(self.graph.degree, self.qubits), default=0)

    @cached_property
    def hops(self) -> Any:
        """The number of edges between each two qubits; `size` if no path joins them."""
        return rustworkx.distance_matrix(self.graph, null_value=self.size).astype(int)

    @cached_property
    def distances(self) -> Any:
        """As `hops`, with each edge at its price."""
        if not self.edge_prices:
            return self.hops
        lengths = np.zeros((self.size, self.size))
        for a, b in self.graph.edge_list():
            lengths[a, b] = self.edge_prices.get((min(a, b), max(a, b)), 1.0)
        return np.minimum(shortest_path(lengths, "D", directed=False), 4 * self.size)

    def joins(self, groups: Iterable[Sequence[int]]) -> bool:
        """Whether each group of qubits lies within one part."""
        part_of = {qubit: part[0] for part in self.parts for qubit in part}
        return all(
            group[0] in part_of and part_of[group[0]] == part_of.get(qubit)
            for group in groups
            for qubit in group
        )

    def shared_among_parts(self, pairs: Iterable[Pair]) -> list[tuple[list[int], list[int]]] | None:
        """The qubits that the pairs join, shared out among the parts; None if they do not fit."""
        guests: list[list[int]] = [[] for _ in self.parts]
        for group in _parts_of(undirected_graph(self.size, set(pairs))):
            if len(group) == 1:
                break
            hosts = zip(guests, self.parts, strict=True)
            host = next((own for own, part in hosts if len(own) + len(group) <= len(part)), None)
            if host is None:
                return None
            host += group
        return [(sorted(own), part) for own, part in zip(guests, self.parts, strict=True) if own]

    def completed(self, places: dict[int, int], busy: Iterable[int]) -> list[int]:
        """A permutation with these places, in which the other busy wires come first."""
        spare = sorted(set(self.qubits).difference(places.values()))
        others = dict(zip(sorted(set(busy) - set(places)), spare, strict=False))
        return completed(places | others, self.size, self.qubits)

    def within(self, qubits: Iterable[int]) -> CouplingGraph:
        edges = self.graph.edge_list()
        return CouplingGraph(self.size, qubits, edges, self.edge_prices, self.rzz_edges)

    def subgraph(self, part: Sequence[int]) -> Any:
        """The graph on these qubits, numbered in their order."""
        number = {qubit: index for index, qubit in enumerate(part)}
        edges = ((a, b) for a, b in self.graph.edge_list() if a in number and b in number)
        return undirected_graph(len(part), ((number[a], number[b]) for a, b in edges))


def undirected_graph(size: int, edges: Iterable[Sequence[int]]) -> Any:
    graph: Any = rustworkx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data(sorted((a, b) for a, b in edges if a != b))
    return graph


def _parts_of(graph: Any) -> list[list[int]]:
    parts = map(sorted, rustworkx.connected_components(graph))
    return sorted(parts, key=lambda part: (-len(part), part[0]))
