"""The map as the frame router sees it: sites, edges, and what it takes to join any two sites."""

from __future__ import annotations

from collections.abc import Sequence

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Edge, Neighbour


class Sites:
    """It never changes, so threads may share it."""

    size: int
    places: list[int]  # by site: its qubit on the device
    edges: Vec[Edge]
    arcs: Vec[Neighbour]  # the edges of each site in turn
    first_arcs: Vec[int]
    links: Vec[int]  # by two sites: the gates that merge a Pauli on both; -1 if no path joins them

    def __init__(
        self, places: Sequence[int], edges: Sequence[tuple[int, int, float, bool]]
    ) -> None:
        """Args: edges: Two sites, a factor on the price of their gates, and whether one is rzz."""
        self.places = list(places)
        self.size = size = len(places)
        arcs: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for first, second, edge_price, has_rzz in edges:
            if not (0 <= first < second < size and edge_price > 0):
                raise ValueError(f"no edge {first}-{second} at {edge_price} among {size} sites")
            arcs[first].append((second, self.edges.size()))
            arcs[second].append((first, self.edges.size()))
            self.edges.push_back(Edge(first, second, edge_price, has_rzz))
        for own in arcs:
            self.first_arcs.push_back(self.arcs.size())
            for site, edge in own:
                self.arcs.push_back(Neighbour(site, edge))
        self.first_arcs.push_back(self.arcs.size())
        with cython.nogil:
            self.links.assign(self.size * self.size, -1)
            for source in range(self.size):
                self.measure_from(source)

    def measure_from(self, source: int) -> None:
        """A distance d takes d - 1 gates to fill the gap, and d to empty it."""
        queue: Vec[int]
        queue.push_back(source)
        start, done = source * self.size, 0
        self.links[start + source] = 0
        while done < queue.size():
            site = queue[done]
            done += 1
            for arc in range(self.first_arcs[site], self.first_arcs[site + 1]):
                other = self.arcs[arc].site
                if self.links[start + other] < 0:
                    self.links[start + other] = self.links[start + site] + 1 + (site != source)
                    queue.push_back(other)
