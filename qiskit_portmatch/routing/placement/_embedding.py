"""A beam search for the cheapest way to lay one graph on another."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Heap, Vec, check_signals, doubles
    from qiskit_portmatch._structs import Extension, Link


class Embedder:
    """Vertices are placed in the order of their numbers, each near its first link's other end."""

    size: int  # sites
    count: int  # vertices
    choices: int
    distances: Vec[float]  # by two sites
    near: Vec[Vec[int]]  # by site
    links: Vec[Vec[Link]]  # by vertex, to earlier ones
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
        links: Iterable[tuple[int, int, float, float]],
        distances: Any,
        near: Sequence[Sequence[int]],
        choices: int,
    ) -> None:
        """Args:
        links: Two vertices, a weight and a slack. One costs its weight for each unit of
            distance over its slack.
        near: By site, where a vertex that is linked to it may go. The first `choices` that are
            free are tried.
        """
        (self.count, self.size), self.choices = site_costs.shape, choices
        sites = set(range(self.size))
        is_square = distances.shape == (self.size, self.size) and len(near) == self.size
        if not (is_square and all(map(sites.issuperset, near))):
            raise ValueError("the distances and neighbours do not agree with the costs")
        self.site_costs, self.distances = doubles(site_costs), doubles(distances)
        self.near.resize(self.size)
        self.links.resize(self.count)
        for site, others in enumerate(near):
            for other in others:
                self.near[site].push_back(other)
        for first, second, weight, slack in links:
            if not 0 <= min(first, second) < max(first, second) < self.count:
                raise ValueError("the links do not agree with the costs")
            self.links[max(first, second)].push_back(Link(min(first, second), weight, slack))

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
                    if self.holders[site] != parent:
                        self.offer(parent, vertex, site, bound)
                continue
            left = self.choices
            for site in self.near[self.beam[parent * self.count + self.links[vertex][0].other]]:
                if self.holders[site] != parent:
                    self.offer(parent, vertex, site, bound)
                    left -= 1
                    if left <= 0:
                        break

    def offer(self, parent: int, vertex: int, site: int, bound: float) -> None:
        cost = self.costs[parent] + self.site_costs[vertex * self.size + site]
        for link in self.links[vertex]:
            there = self.beam[parent * self.count + link.other]
            if self.distances[site * self.size + there] > link.slack:
                cost += link.weight * (self.distances[site * self.size + there] - link.slack)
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
