"""The graph that a network lives on."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import rustworkx

from qiskit_portmatch.places import Pair, undirected_graph

LONGEST_CYCLE = 14  # what goes round a longer one has died out in any state that can be simulated


class Lattice:
    """Sites in an order in which one sweep there and back is exact on a tree.

    Attributes:
        near: By site, its neighbours in that order. A site's tensor has a leg for each.
    """

    def __init__(self, size: int, edges: Iterable[Pair]) -> None:
        self.size, self.edges = size, list(edges)
        self._graph, reached = undirected_graph(size, self.edges), dict[int, None]()
        for root in (site for site in range(size) if site not in reached):
            for layer in rustworkx.bfs_layers(self._graph, [root]):
                reached |= dict.fromkeys(sorted(layer))
        self.order = list(reached)[::-1]
        self.rank = {site: rank for rank, site in enumerate(self.order)}
        self.near = [
            sorted(self._graph.neighbors(site), key=self.rank.__getitem__) for site in range(size)
        ]
        self.is_a_forest = (
            rustworkx.number_connected_components(self._graph) + len(self.edges) == size
        )

    @cached_property
    def cycles(self) -> list[list[int]]:
        """The shortest through each two edges that meet, unless it has a chord: a map's faces."""
        found: dict[frozenset[int], list[int]] = {}
        for site in range(self.size * (not self.is_a_forest)):
            for first, last in combinations(self.near[site], 2):
                if path := self._path(first, last, site):
                    found.setdefault(frozenset([site, *path]), [site, *path])
        return [
            cycle
            for sites, cycle in found.items()
            if all(len(sites.intersection(self.near[site])) == 2 for site in cycle)
        ]

    def _path(self, first: int, last: int, avoided: int) -> list[int] | None:
        paths, front = {first: [first], avoided: []}, [first]
        for _ in range(LONGEST_CYCLE - 2):
            steps = [(site, other) for site in front for other in self.near[site]]
            front = []
            for site, other in steps:
                if other not in paths:
                    paths[other] = [*paths[site], other]
                    front.append(other)
            if last in paths:
                return paths[last]
        return None
