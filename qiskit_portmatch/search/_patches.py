"""Merges what several searches made of one circuit.

A search's kept events fall into groups that share no ancestor and no stretch of wire. Each group is
sent as one event on the input, a *patch*, and extraction picks among the patches of all searches.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import rustworkx

from qiskit_portmatch.graph import AngleValue, GateRecord, Prices, Tape, tape_of, weighted_sum
from qiskit_portmatch.search._history import History
from qiskit_portmatch.search._maxsat import apply_best_events
from qiskit_portmatch.search._selection import (
    applied_events,
    current_nodes,
    describe_events,
    record_aside,
)

# The stretch of a wire between two gates of the input that stay: the wire, and the first of them.
_Gap = tuple[int, int]


@dataclass
class Patch:
    deleted: list[int] = field(default_factory=list)
    segments: dict[_Gap, list[int]] = field(default_factory=dict)  # the first and the last port
    gates: list[GateRecord] = field(default_factory=list)  # on the segments, by number
    phase: AngleValue = 0.0
    tally: Counter[int] = field(default_factory=Counter)


def patches_of(tape: Tape, history: History) -> list[Patch]:
    """The applied events of a history of this tape."""
    facts, applied = describe_events(history), applied_events(history)
    deleters = {node: event for event in applied for node in facts[event].deleted}
    links = [(event, parent) for event in applied for parent in facts[event].parents]
    ports: dict[_Gap, list[int]] = {}
    editors: dict[_Gap, int] = {}
    stayers, port = [-1] * tape.wire_count, 0
    for node, (_, wires, _) in enumerate(tape.records()):
        for wire in wires:
            if node in deleters:
                gap = wire, stayers[wire]
                links.append((deleters[node], editors.setdefault(gap, deleters[node])))
                ports.setdefault(gap, [port, port])[1] = port
            else:
                stayers[wire] = node
            port += 1

    groups = _groups(len(facts), links)
    patches = {groups[event]: Patch() for event in applied}
    for event, (source, phase) in applied.items():
        patch = patches[groups[event]]
        patch.deleted += [node for node in facts[event].deleted if node < len(tape)]
        patch.phase = weighted_sum([(patch.phase, 1.0), (phase, 1.0)])
        patch.tally[source] += 1
    numbers = {}
    for gap, event in editors.items():
        segments = patches[groups[event]].segments
        numbers[gap], segments[gap] = len(segments), ports[gap]
    stayers = [-1] * tape.wire_count
    for node, owner, (kind, wires, angles) in current_nodes(history):
        if owner >= 0:
            on = tuple(numbers[wire, stayers[wire]] for wire in wires)
            patches[groups[owner]].gates.append((kind, on, angles))
        for wire in wires if owner < 0 else ():
            stayers[wire] = node
    return list(patches.values())


def merged(tape: Tape, prices: Prices, patches: Iterable[Patch]) -> tuple[Tape, Counter[int]]:
    """The tape under the cheapest compatible patches, and their events by source."""
    history, recorded = History(tape, prices), []
    for patch in patches:
        replacement = tape_of(len(patch.segments), patch.gates, patch.phase)
        if record_aside(history, patch.deleted, list(patch.segments.values()), replacement):
            recorded.append(patch)
    apply_best_events(history)
    tally: Counter[int] = Counter()
    for event in applied_events(history):
        tally += recorded[event].tally
    return history.flatten(), tally


def _groups(count: int, links: list[tuple[int, int]]) -> dict[int, int]:
    graph: rustworkx.PyGraph[int, None] = rustworkx.PyGraph()
    graph.add_nodes_from(range(count))
    graph.add_edges_from_no_data(links)
    parts = enumerate(rustworkx.connected_components(graph))
    return {event: group for group, events in parts for event in events}
