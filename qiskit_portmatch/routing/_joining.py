"""Brings together the qubits of what a router cannot take apart, such as a box."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import rustworkx

from qiskit_portmatch.graph import GateRecord, PauliForm, gate_kinds
from qiskit_portmatch.places import CouplingGraph, Occupancy, Pair, append_swap, composed
from qiskit_portmatch.routing.placement._relocating import cheapest_places

BEAM_WIDTH = 60
SWAPPER_TRIALS = 4
# By the tag of each region that has any: the pairs of its own qubits that must be on edges.
InnerPairs = Mapping[int, Collection[Pair]]


def pairs_in_turn(form: PauliForm, inner: InnerPairs) -> list[Pair]:
    """The wires that must meet, those within regions too."""
    if not inner:
        return form.pairs()
    gates = zip(form.records(), form.tags(), strict=True)
    return [pair for gate, tag in gates for pair in _pairs_of(gate, tag, inner)]


def can_join(inner: InnerPairs, coupling: CouplingGraph) -> bool:
    """Whether a place is found for each region where all its pairs are on edges."""
    anywhere = np.zeros(coupling.size)
    return all(
        _embedding(pairs, {qubit: anywhere for pair in pairs for qubit in pair}, coupling)
        for pairs in {tuple(own) for own in inner.values() if len(own) > 1}
    )


def append_joined(
    out: PauliForm,
    foreign: PauliForm,
    places: Sequence[int],
    inner: InnerPairs,
    coupling: CouplingGraph,
) -> list[int] | None:
    """Appends each gate after the swaps that it needs. Gives the new places; None if it cannot."""
    places = list(places)
    for gate, tag in zip(foreign.records(), foreign.tags(), strict=True):
        pairs = [(places[a], places[b]) for a, b in _pairs_of(gate, tag, inner)]
        if not all(coupling.graph.has_edge(*pair) for pair in pairs):
            swaps = _swaps_joining(pairs, coupling)
            if swaps is None:
                return None
            places = composed(places, append_swaps(out, swaps, coupling.size))
        kind, wires, angles = gate
        out.append(kind, [places[w] if w < len(places) else w for w in wires], angles, tag)
    return places


def swaps_to(goals: Mapping[int, int], coupling: CouplingGraph) -> list[Pair]:
    """That take what is on each of these qubits to its goal, which must be within its reach."""
    swaps = []
    for part in coupling.parts:
        number = {qubit: index for index, qubit in enumerate(part)}
        own = {number[start]: number[goal] for start, goal in goals.items() if start in number}
        if any(start != goal for start, goal in own.items()):
            found = rustworkx.graph_token_swapper(coupling.subgraph(part), own, SWAPPER_TRIALS, 0)
            swaps += [(part[first], part[second]) for first, second in found]
    return swaps


def append_swaps(out: PauliForm, swaps: Sequence[Pair], size: int) -> list[int]:
    """Gives the permutation that they make."""
    now = Occupancy(range(size))
    for first, second in swaps:
        append_swap(out, first, second)
        now.swap(first, second)
    return now.places


def _pairs_of(gate: GateRecord, tag: int, inner: InnerPairs) -> list[Pair]:
    kind, wires, _ = gate
    if kind == gate_kinds.OPAQUE:
        return [(wires[a], wires[b]) for a, b in inner.get(tag, ())]
    return [(wires[0], wires[1])] if len(wires) == 2 else []


def _swaps_joining(pairs: list[Pair], coupling: CouplingGraph) -> list[Pair] | None:
    """To the nearest place where every pair is on an edge."""
    if not coupling.joins(pairs):
        return None
    hops = np.where(coupling.hops < coupling.size, coupling.hops, np.inf)
    ways = {qubit: hops[qubit] ** 1.2 for pair in pairs for qubit in pair}  # so that both ends move
    goals = _embedding(pairs, ways, coupling)
    return None if goals is None else swaps_to(goals, coupling)


def _embedding(
    pairs: Collection[Pair], ways: Mapping[int, Any], coupling: CouplingGraph
) -> dict[int, int] | None:
    links = {(min(pair), max(pair)): 1.0 for pair in pairs}
    edges = {(min(edge), max(edge)): 0.0 for edge in coupling.graph.edge_list()}
    return cheapest_places(ways, links, edges, coupling, BEAM_WIDTH, is_placed=False)
