"""The gates at the start of a circuit that a tensor network can follow, in rounds.

A *round* has at most one block on each pair. It is a Trotter step, a Floquet cycle or a ladder.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from math import pi
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import rustworkx

from qiskit_portmatch.compression._ansatz import BLOCK, CZ, HOP, RZZ, GateKind
from qiskit_portmatch.device import Region, Regions
from qiskit_portmatch.graph import NativeTape
from qiskit_portmatch.pauli import FULL_BLOCK
from qiskit_portmatch.places import Pair, undirected_graph
from qiskit_portmatch.synthesis import MatrixBlock, blocks_of, cx_count_of, weyl
from qiskit_portmatch.tensors import Lattice

MOST_NEIGHBOURS = 4
MOST_GATES = 200_000  # that are looked at
NO_ANGLE = 1e-9
STRONG = 0.4  # of a block's largest angle: a second one so large needs a gate of its own
SAMPLES = 30
THE_END = "the end of the circuit"


class Gate(NamedTuple):
    """A block, on the sites of the lattice."""

    sites: tuple[int, ...]
    matrix: Any
    locals: Any  # by site: what it would be without its interaction
    angles: Sequence[float] = ()  # of that, the largest first

    def cost(self, has_rzz: bool) -> int:
        """In the device's two-qubit gates."""
        count = sum(abs(angle) > NO_ANGLE for angle in self.angles)
        return 2 if count == 1 and not has_rzz and pi / 4 - self.angles[0] > NO_ANGLE else count


class Opening:
    """Attributes:
    wires: By site.
    rounds: The first has the one-qubit gates that precede all others.
    obstacle: What first kept a two-qubit gate out.
    """

    def __init__(self, tape: NativeTape, regions: Regions, zeros: Collection[int]) -> None:
        gates = [*map(tape.gate, range(min(len(tape), MOST_GATES)))]
        self._tags, self._regions = tape.tags(), regions
        self._near: dict[int, set[int]] = defaultdict(set)
        # By wire, what has closed it.
        self._closed = dict.fromkeys(set(range(tape.wire_count)) - set(zeros), _FEEDS)
        self.rounds: list[list[MatrixBlock]] = [[]]
        self.obstacle = THE_END if len(gates) == len(tape) else "its length"
        self._collect(blocks_of(gates, joins_all=True))
        self.wires = sorted(self._near)
        self._sites = {wire: site for site, wire in enumerate(self.wires)}
        self.rounds[0] = [one for one in self.rounds[0] if one.wires[0] in self._sites]

    @cached_property
    def colours(self) -> list[list[Pair]]:
        """The circuit's own first layers, if those are fewest, so that no new layer is made."""
        levels, firsts = [0] * len(self.wires), dict[Pair, int]()
        for block in (block for blocks in self.rounds[1:] for block in blocks):
            a, b = sorted(self._sites[wire] for wire in block.wires)
            levels[a] = levels[b] = max(levels[a], levels[b]) + 1
            firsts.setdefault((a, b), levels[a])
        edges, taken = sorted(firsts, key=firsts.__getitem__), [set[int]() for _ in self.wires]
        colour_of = {}
        for a, b in edges:
            colour_of[a, b] = min(set(range(2 * MOST_NEIGHBOURS)) - taken[a] - taken[b])
            taken[a].add(colour_of[a, b])
            taken[b].add(colour_of[a, b])
        graph = undirected_graph(len(self.wires), edges)
        if max(colour_of.values()) >= max(map(len, taken)) and rustworkx.is_bipartite(graph):
            fewest = rustworkx.graph_bipartite_edge_color(graph).items()
            colour_of = {graph.get_edge_endpoints_by_index(at): own for at, own in fewest}
        used = sorted(set(colour_of.values()))
        return [[edge for edge in edges if colour_of[edge] == colour] for colour in used]

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice(len(self.wires), (edge for colour in self.colours for edge in colour))

    def gates_of(self, blocks: Iterable[MatrixBlock]) -> list[Gate]:
        return [self._gate(block) for block in blocks]

    def kind_for(self, has_rzz: bool) -> GateKind:
        """Of the gates that fit it best: those with as many strong angles as its own."""
        blocks = [block for blocks in self.rounds[1:] for block in blocks]
        sample = self.gates_of(blocks[:: 1 + len(blocks) // SAMPLES])
        strong = median(sum(abs(a) > STRONG * one.angles[0] for a in one.angles) for one in sample)
        return BLOCK if strong > 2 else HOP if strong > 1 else RZZ if has_rzz else CZ

    @cached_property
    def depths_after(self) -> list[int]:
        """By round, of all later ones, in two-qubit gates."""
        levels, depths = dict.fromkeys(self.wires, 0), [0]
        for blocks in self.rounds[:0:-1]:
            for block in reversed(blocks):
                level = max(map(levels.__getitem__, block.wires))
                levels |= dict.fromkeys(
                    block.wires, level + min(cx_count_of(block.gates), FULL_BLOCK)
                )
            depths.append(max(levels.values()))
        return depths[::-1]

    def _gate(self, block: MatrixBlock) -> Gate:
        sites = tuple(self._sites[wire] for wire in block.wires)
        if len(sites) == 1:
            return Gate(sites, block.matrix, [block.matrix])
        parts = weyl(block.matrix)
        own = parts.K1r @ parts.K2r, parts.K1l @ parts.K2l
        return Gate(sites, block.matrix, np.array(own), (parts.a, parts.b, parts.c))

    def _collect(self, blocks: Iterable[MatrixBlock]) -> None:
        on_wires, on_pairs, obstacles = defaultdict[int, int](int), defaultdict[Any, int](int), []
        for block in blocks:
            if reason := self._objection(block):
                self._closed = dict.fromkeys(block.wires, reason) | self._closed
                tag = self._tags[block.indices[0]]
                is_joint = len(block.wires) > 1 if tag < 0 else self._regions[tag].needs_edges
                obstacles += [reason] * is_joint
            elif len(block.wires) == 1:
                self.rounds[0].append(block)
            else:
                (a, b), pair = block.wires, frozenset(block.wires)
                number = max(on_wires[a], on_wires[b], on_pairs[pair] + 1)
                on_wires[a] = on_wires[b] = on_pairs[pair] = number
                self._near[a].add(b)
                self._near[b].add(a)
                self.rounds += [[]] * (number == len(self.rounds))
                self.rounds[number].append(block)
        self.obstacle = obstacles[0] if obstacles else self.obstacle

    def _objection(self, block: MatrixBlock) -> str | None:
        if reason := next(filter(None, map(self._closed.get, block.wires)), None):
            return reason
        if (tag := self._tags[block.indices[0]]) >= 0:
            return _name_of(self._regions[tag])
        if not block.is_numeric:
            return "an unbound angle" if len(block.wires) <= 2 else "a gate on three qubits"
        if len(block.wires) == 1:
            return None
        first, second = (self._near.get(wire, set()) for wire in block.wires)
        is_crowded = max(len(first), len(second)) >= MOST_NEIGHBOURS or first & second
        return "a dense graph" if is_crowded and block.wires[1] not in first else None


_FEEDS = "a check or a measurement in mid-circuit"


def _name_of(region: Region) -> str:
    if region.is_fence:
        return _FEEDS
    if region.measures or region.has_bodies:
        return (
            "a measurement"
            if region.measures
            else "a box"
            if region.name == "box"
            else "control flow"
        )
    is_plain = region.only_waits or region.resets
    return f"a {region.name}" if is_plain else f"the labelled or opaque gate {region.name}"
