"""Simulated annealing of a simple path or cycle on the map, towards a length and cheap edges."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Random, Vec, doubles, log


class TrackAnnealer:
    """A qubit on the track earns a reward, which rises while the track is short."""

    size: int
    length: int  # that is wanted
    is_closed: bool
    short_price: float  # for each qubit that the best track lacks
    long_price: float  # or has too many
    prices: Vec[float]  # by two sites, over that of a typical edge
    neighbours: Vec[Vec[int]]
    faces: Vec[Vec[int]]
    track: Vec[int]
    positions: Vec[int]  # by site, or -1
    scratch: Vec[int]
    best: Vec[int]
    cost: float
    best_cost: float
    reward: float
    temperature: float
    thaw: float
    random: Random

    def __init__(
        self,
        prices: Any,
        edges: Iterable[tuple[int, int]],
        faces: Sequence[Sequence[int]],
        first: Sequence[int],
        length: int,
        misfit_prices: tuple[float, float],
        seed: int,
    ) -> None:
        """Args: first: One qubit for a path, and a face for a cycle."""
        self.size, self.length, self.is_closed, edges = (
            len(prices),
            length,
            len(first) > 1,
            [*edges],
        )
        is_square, sites = prices.shape == (self.size, self.size), set(range(self.size))
        if not (is_square and first and all(map(sites.issuperset, [*edges, *faces, first]))):
            raise ValueError("the prices, edges and faces do not agree")
        self.prices, (self.short_price, self.long_price) = doubles(prices), misfit_prices
        self.neighbours.resize(self.size)
        self.faces.resize(len(faces))
        for one, other in edges:
            self.neighbours[one].push_back(other)
            self.neighbours[other].push_back(one)
        for number, face in enumerate(faces):
            for site in face:
                self.faces[number].push_back(site)
        self.positions.assign(self.size, -1)
        for site in first:
            self.track.push_back(site)
        self.renumber(0)
        self.cost = self.is_closed * sum(prices[first, [*first[1:], first[0]]])
        self.best_cost = float("inf")
        self.keep_if_best()
        self.random.seed(seed)

    def best_track(self) -> list[int]:
        return [self.best[index] for index in range(self.best.size())]

    def anneal(self, steps: int, temperature: float, pull: float, thaw: float) -> None:
        """Args:
        pull: By which each step moves the reward.
        thaw: The least temperature, as a share of the reward. A high one would freeze the track.
        """
        self.temperature, self.reward, self.thaw = temperature, 0.0, thaw
        with cython.nogil:
            for _ in range(steps):
                self.propose()
                self.keep_if_best()
                if self.track.size() >= self.length:
                    self.reward -= pull * (self.track.size() - self.length + 0.25)
                elif self.reward < self.short_price + temperature:
                    self.reward += pull

    def propose(self) -> None:
        draw = self.random.fraction()
        if self.is_closed or draw < 0.3:
            if not self.faces.empty():
                self.flip(self.random.below(self.faces.size()))
        elif draw < 0.32:
            self.track.reverse()
            self.renumber(0)
        elif draw < 0.52:
            self.retract()
        elif not self.neighbours[self.track.back()].empty():
            tail = self.track.back()
            self.reach(self.neighbours[tail][self.random.below(self.neighbours[tail].size())])

    def retract(self) -> None:
        last = self.track.size() - 1
        if last and self.accepts(-self.price(self.track[last], self.track[last - 1]), -1):
            self.positions[self.track.pop()] = -1

    def reach(self, site: int) -> None:
        """From the tail. If the site is on the track, what follows it is turned round (Pósa)."""
        change, at = self.price(self.track.back(), site), self.positions[site]
        if at < 0:
            if self.accepts(change, 1):
                self.positions[site] = self.track.size()
                self.track.push_back(site)
        elif at + 2 < self.track.size() and self.accepts(
            change - self.price(site, self.track[at + 1]), 0
        ):
            low, high = at + 1, self.track.size() - 1
            while low < high:
                self.track[low], self.track[high] = self.track[high], self.track[low]
                low, high = low + 1, high - 1
            self.renumber(at + 1)

    def flip(self, face: int) -> None:
        """If the track meets the face in one arc, it takes the other way round."""
        sides, met, shared, start, change = self.faces[face].size(), 0, 0, 0, 0.0
        was_shared = self.follows(self.faces[face][sides - 1], self.faces[face][0])
        for index in range(sides):
            site, following = self.faces[face][index], self.faces[face][(index + 1) % sides]
            is_shared = self.follows(site, following)
            met += self.positions[site] >= 0
            shared += is_shared
            change += self.price(site, following) * (1 - 2 * is_shared)
            if is_shared and not was_shared:
                start = index
            was_shared = is_shared
        if shared and met == shared + 1 and self.accepts(change, sides - 2 * shared):
            self.reroute(face, start, shared)

    def reroute(self, face: int, start: int, shared: int) -> None:
        sides, count, first = self.faces[face].size(), self.track.size(), self.faces[face][start]
        if (
            self.positions[self.faces[face][(start + 1) % sides]]
            != (self.positions[first] + 1) % count
        ):
            self.track.reverse()
            self.renumber(0)
        at = self.positions[first]
        self.scratch.clear()
        for index in range(at if self.is_closed else 0, at + 1):
            self.scratch.push_back(self.track[index])
        for index in range(1, sides - shared):
            self.scratch.push_back(self.faces[face][(start - index + sides) % sides])
        for index in range(at + shared, at + count if self.is_closed else count):
            self.scratch.push_back(self.track[index % count])
        for site in self.track:
            self.positions[site] = -1
        self.track.swap(self.scratch)
        self.renumber(0)

    def follows(self, first: int, second: int) -> bool:
        """Whether the track has this edge."""
        if self.positions[first] < 0 or self.positions[second] < 0:
            return False
        gap = max(self.positions[first], self.positions[second]) - min(
            self.positions[first], self.positions[second]
        )
        return gap == 1 or (self.is_closed and gap == self.track.size() - 1)

    def accepts(self, change: float, growth: int) -> bool:
        """Metropolis's rule. The cost takes up a change that is accepted."""
        net = change - self.reward * growth
        heat = max(self.temperature, self.reward * self.thaw)
        if net > 0 and net > -heat * log(1 - self.random.fraction()):
            return False
        self.cost += change
        return True

    def keep_if_best(self) -> None:
        lack = self.length - self.track.size()
        total = self.cost + (lack * self.short_price if lack > 0 else -lack * self.long_price)
        if total < self.best_cost - 1e-9:
            self.best_cost = total
            self.best.clear()
            for site in self.track:
                self.best.push_back(site)

    def price(self, first: int, second: int) -> float:
        return self.prices[first * self.size + second]

    def renumber(self, first: int) -> None:
        for index in range(first, self.track.size()):
            self.positions[self.track[index]] = index
