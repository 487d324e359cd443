"""A beam search for the cheapest way to lay one graph on another, edge on edge."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Heap, Vec, check_signals, doubles
    from qiskit_portmatch._structs import Extension, Link


class Embedder:
    """Vertices are placed in the order of their numbers."""

    size: int  # sites
    count: int  # vertices
    edges: Vec[Vec[Link]]  # by site: its neighbours, and the price of each edge
    links: Vec[Vec[Link]]  # by vertex: the earlier ones that it is joined to, and how heavily
    degrees: Vec[int]
    site_costs: Vec[float]  # by vertex, then site
    beam: Vec[int]  # by partial embedding, then vertex
    former: Vec[int]
    costs: Vec[float]  # by partial embedding
    holders: Vec[int]  # by site: the last partial embedding seen to hold it
    extensions: Vec[Extension]
    heap: Heap

    def __init__(
        self,
        site_costs: Any,
        links: Mapping[tuple[int, int], float],
        edges: Mapping[tuple[int, int], float],
    ) -> None:
        """A link on an edge costs the product of their numbers. Each is given one way only."""
        self.count, self.size = site_costs.shape
        for pairs, bound in (links, self.count), (edges, self.size):
            if not all(a != b and min(a, b) >= 0 and max(a, b) < bound for a, b in pairs):
                raise ValueError("the links and edges do not agree with the costs")
        self.site_costs = doubles(site_costs)
        self.edges.resize(self.size)
        self.links.resize(self.count)
        self.degrees.assign(self.count, 0)
        for (first, second), price in edges.items():
            self.edges[first].push_back(Link(second, price))
            self.edges[second].push_back(Link(first, price))
        for (first, second), weight in links.items():
            self.links[max(first, second)].push_back(Link(min(first, second), weight))
            self.degrees[first] += 1
            self.degrees[second] += 1

    def search(self, width: int, bound: float) -> list[int] | None:
        """A site for each vertex, if it finds a way that costs less than the bound."""
        self.costs.assign(1, 0.0)
        self.beam.assign(self.count, -1)
        for vertex in range(self.count):
            check_signals()
            with cython.nogil:
                self.extend(vertex, bound)
                self.keep_cheapest(vertex, width)
        return None if self.costs.empty() else [self.beam[vertex] for vertex in range(self.count)]

    def extend(self, vertex: int, bound: float) -> None:
        self.extensions.clear()
        self.heap.clear()
        self.holders.assign(self.size, -1)
        for parent in range(self.costs.size()):
            for earlier in range(vertex):
                self.holders[self.beam[parent * self.count + earlier]] = parent
            if self.links[vertex].empty():
                for site in range(self.size):
                    self.offer(parent, vertex, site, bound)
            else:
                near = self.beam[parent * self.count + self.links[vertex][0].other]
                for edge in self.edges[near]:
                    self.offer(parent, vertex, edge.other, bound)

    def offer(self, parent: int, vertex: int, site: int, bound: float) -> None:
        if self.holders[site] == parent or self.edges[site].size() < self.degrees[vertex]:
            return
        cost = self.costs[parent] + self.site_costs[vertex * self.size + site]
        for link in self.links[vertex]:
            is_joined = False
            for edge in self.edges[site]:
                if edge.other == self.beam[parent * self.count + link.other]:
                    cost, is_joined = cost + link.weight * edge.weight, True
            if not is_joined:
                return
        if cost < bound:
            self.heap.push(cost, self.extensions.size())
            self.extensions.push_back(Extension(parent, site, cost))

    def keep_cheapest(self, vertex: int, width: int) -> None:
        self.former.swap(self.beam)
        self.beam.resize(min(width, self.extensions.size()) * self.count)
        self.costs.clear()
        while self.costs.size() < width and not self.heap.empty():
            chosen, start = self.extensions[self.heap.pop()], self.costs.size() * self.count
            for earlier in range(vertex):
                self.beam[start + earlier] = self.former[chosen.parent * self.count + earlier]
            self.beam[start + vertex] = chosen.site
            self.costs.push_back(chosen.cost)
