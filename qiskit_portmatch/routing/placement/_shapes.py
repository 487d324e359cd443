"""What shape a circuit's pairs have, and so which start may suit it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from statistics import median
from typing import Any

import rustworkx

from qiskit_portmatch.places import CouplingGraph, Pair, undirected_graph

HEAVY = 0.4  # of the median weight
MOST_STRAYS = 0.08  # of the pairs, which the shape does not explain
LEAST_HUB_DEGREE, LEAST_HUB_SHARE = 6, 0.3


class PairGraph:
    """Each pair of wires, weighed by the blocks of gates on it."""

    def __init__(self, pairs: Iterable[Pair], size: int) -> None:
        """Args: pairs: In turn."""
        self.size, self.blocks = size, list[tuple[Pair, int]]()  # each with its layer
        layers, partners = [0] * size, [-1] * size
        for a, b in pairs:
            if partners[a] != b or partners[b] != a:
                layers[a] = layers[b] = max(layers[a], layers[b]) + 1
                partners[a], partners[b] = b, a
                self.blocks.append(((a, b) if a < b else (b, a), layers[a]))
        self.weights = Counter(pair for pair, _ in self.blocks)
        self.wires = list(dict.fromkeys(wire for pair in self.weights for wire in pair))

    def first_layers(self, count: int) -> PairGraph:
        return PairGraph((pair for pair, layer in self.blocks if layer <= count), self.size)

    @cached_property
    def heavy(self) -> Any:
        least = HEAVY * median(self.weights.values() or [0])
        return undirected_graph(self.size, (p for p, own in self.weights.items() if own > least))

    @cached_property
    def cycles(self) -> int:
        """Independent ones, of heavy pairs."""
        return cycles_in(self.heavy)

    @cached_property
    def whole(self) -> Any:
        return undirected_graph(self.size, self.weights)

    @cached_property
    def is_a_chain(self) -> bool:
        """Or a ring, or several, but for a few pairs."""
        return self._excess_over(2) <= MOST_STRAYS * len(self.wires) / 2 and self.cycles <= 2

    @property
    def has_rungs(self) -> bool:
        """Light pairs that close several cycles, as between the two chains of a ladder."""
        return cycles_in(self.whole) > self.cycles + 1

    @cached_property
    def hubs(self) -> list[int]:
        """A few that meet many of the rest, which have few other partners."""
        least = max(LEAST_HUB_DEGREE, LEAST_HUB_SHARE * len(self.wires))
        hubs = [wire for wire in self.wires if self.heavy.degree(wire) >= least]
        others = sum(set(hubs).isdisjoint(pair) for pair in self.weights)
        return hubs if len(hubs) <= 2 and others <= len(self.wires) else []

    def is_like(self, coupling: CouplingGraph) -> bool:
        """Whether its heavy pairs have about no more neighbours and cycles than the map."""
        allowed = cycles_in(coupling.graph) * len(self.wires) / max(len(coupling.qubits), 1)
        has_room = self._excess_over(coupling.most_neighbours) <= MOST_STRAYS * len(self.wires)
        return has_room and self.cycles <= 1.3 * allowed + 2

    def chain_order(self) -> list[int]:
        """Depth first, and from an end if there is one."""
        order: dict[int, None] = {}
        stack = sorted(self.wires, key=lambda wire: self.heavy.degree(wire) != 1)[::-1]
        while stack:
            if (wire := stack.pop()) not in order:
                order[wire] = None
                stack += sorted(
                    self.heavy.neighbors(wire), key=lambda w: (-self.heavy.degree(w), -w)
                )
        return list(order)

    def hub_order(self) -> list[int]:
        """A hub, and then the rest as it meets them, each with its other partners."""
        order = dict.fromkeys(self.hubs)
        for pair in (pair for pair in self.weights if not set(self.hubs).isdisjoint(pair)):
            for wire in (wire for wire in pair if wire not in self.hubs):
                order |= dict.fromkeys([wire, *sorted(self.heavy.neighbors(wire))])
        return list(order | dict.fromkeys(self.wires))

    def is_one_piece(self, wires: Sequence[int]) -> bool:
        """Whether its heavy pairs join nearly all of these."""
        largest = max(map(len, rustworkx.connected_components(self.heavy)), default=0)
        return largest >= (1 - 3 * MOST_STRAYS) * len(wires)

    def _excess_over(self, degree: int) -> int:
        return sum(max(self.heavy.degree(wire) - degree, 0) for wire in self.wires)


def cycles_in(graph: Any) -> int:
    return int(graph.num_edges() - len(graph) + rustworkx.number_connected_components(graph))
