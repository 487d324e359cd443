"""Simulated annealing of a placement, towards short distances between wires that interact."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Random, Vec, ints, log
    from qiskit_portmatch._structs import Interaction


class Annealer:
    """There is a wire for each place. Most have no interactions."""

    size: int
    distances: Vec[int]  # by two places
    neighbours: Vec[Vec[int]]  # by place
    interactions: Vec[Vec[Interaction]]  # by wire
    interacting: Vec[int]  # the wires that have any
    places: Vec[int]  # by wire
    holders: Vec[int]  # by place
    random: Random

    def __init__(
        self,
        distances: Any,
        edges: Iterable[tuple[int, int]],
        interactions: Mapping[tuple[int, int], int],
        places: Sequence[int],
        seed: int,
    ) -> None:
        self.size, edges = len(places), list(edges)
        valid = set(range(self.size))
        is_square = distances.shape == (self.size, self.size) and set(places) == valid
        if not (is_square and all(map(valid.issuperset, [*edges, *interactions]))):
            raise ValueError("the distances, edges, interactions and places do not agree")
        self.distances = ints(distances)
        self.neighbours.resize(self.size)
        self.interactions.resize(self.size)
        self.holders.resize(self.size)
        for first, second in edges:
            self.neighbours[first].push_back(second)
            self.neighbours[second].push_back(first)
        for (first, second), weight in interactions.items():
            self.interactions[first].push_back(Interaction(second, weight))
            self.interactions[second].push_back(Interaction(first, weight))
        for wire in range(self.size):
            self.places.push_back(places[wire])
            self.holders[self.places[wire]] = wire
            if not self.interactions[wire].empty():
                self.interacting.push_back(wire)
        self.random.seed(seed)

    def place_list(self) -> list[int]:
        return [self.places[wire] for wire in range(self.size)]

    def anneal(self, steps: int, temperature: float) -> None:
        with cython.nogil:
            for _ in range(0 if self.interacting.empty() else steps):
                self.propose(temperature)

    def propose(self, temperature: float) -> None:
        """Takes a wire to a place near its own, or near that of a wire with which it interacts."""
        wire = self.interacting[self.random.below(self.interacting.size())]
        old = place = self.places[wire]
        if self.random.chance(0.5):
            place = self.places[
                self.interactions[wire][self.random.below(self.interactions[wire].size())].wire
            ]
        for _ in range(1 + self.random.below(2)):
            if not self.neighbours[place].empty():
                place = self.neighbours[place][self.random.below(self.neighbours[place].size())]
        other = self.holders[place]
        if other == wire:
            return
        change = self.change(wire, place, other) + self.change(other, old, wire)
        if change <= 0 or self.accepts(change, temperature):
            self.places[wire], self.places[other] = place, old
            self.holders[place], self.holders[old] = wire, other

    def accepts(self, change: int, temperature: float) -> bool:
        """Metropolis's rule. A bound on the logarithm refuses most moves without it."""
        draw = self.random.fraction()
        return change * (1 - draw) < temperature * draw and change < -temperature * log(1 - draw)

    def change(self, wire: int, place: int, partner: int) -> int:
        total, old, new = 0, self.places[wire] * self.size, place * self.size
        for interaction in self.interactions[wire]:
            if interaction.wire != partner:
                there = self.places[interaction.wire]
                total += interaction.weight * (
                    self.distances[new + there] - self.distances[old + there]
                )
        return total
