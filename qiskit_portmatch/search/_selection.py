"""For solvers and workers: a history's events as plain data, and any set of them applied."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import cython

from qiskit_portmatch.graph import AngleValue
from qiskit_portmatch.graph._rewrite import Rewrite
from qiskit_portmatch.graph._tape import GateRecord, Tape
from qiskit_portmatch.search._history import History

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch.graph._linked import BACKWARD
    from qiskit_portmatch.graph._tape import IDENTITY


class EventFacts(NamedTuple):
    weight: int
    parents: list[int]
    deleted: list[int]


def describe_events(history: History) -> list[EventFacts]:
    facts = []
    for event in history.events:
        parents = [history.parents[i] for i in range(event.parents.first, event.parents.end)]
        deleted = [history.deleted[i] for i in range(event.deleted.first, event.deleted.end)]
        facts.append(EventFacts(event.change, parents, deleted))
    return facts


def applied_events(history: History) -> dict[int, tuple[int, AngleValue]]:
    """The source and the phase of each."""
    return {
        event: (
            history.events[event].source,
            history.graph.forms.fetch(history.events[event].phase),
        )
        for event in range(history.events.size())
        if history.is_applied[event]
    }


def event_sources(history: History) -> list[int]:
    return [event.source for event in history.events]


def current_nodes(history: History) -> list[tuple[int, int, GateRecord]]:
    """The current version in order: each node, its owner or -1, and its gate."""
    order: Vec[int]
    history.graph.sort_nodes(order)
    nodes = []
    for node in order:
        if history.graph.gates[node].kind != IDENTITY:
            nodes.append((node, history.owners[node], history.graph.gate(node)))
    return nodes


def record_aside(
    history: History, deleted: list[int], segments: list[list[int]], replacement: Tape
) -> bool:
    """Records a rewrite of the input as an event that is not applied, unless it closes a cycle."""
    rewrite = Rewrite(history.graph)
    if replacement.wire_count > len(segments) or not (
        all([0 <= node < history.graph.input_size for node in deleted])  # noqa: C419
        and all([0 <= ends[0] < history.graph.wires.size() for ends in segments])  # noqa: C419
    ):
        raise ValueError("the rewrite does not fit the circuit")
    for node in deleted:
        rewrite.deleted.push_back(node)
    for first, last in segments:
        rewrite.add_segment(first, last)
    rewrite.wire_count = len(segments)
    rewrite.extend(replacement)
    event = history.record(rewrite, 0)
    return event >= 0 and history.undo(event)


def select_events(history: History, events: Iterable[int]) -> None:
    """Applies exactly these events, even if they close a cycle. No search can follow."""
    for event in range(history.events.size() - 1, -1, -1):
        if history.is_applied[event]:
            history.force(event, False)
    for event in sorted(events):
        if not (0 <= event < history.events.size() and history.can_switch(event, True)):
            raise ValueError(f"event {event} is unknown, lacks a parent or is in conflict")
        history.force(event, True)


def find_cycle(history: History) -> list[tuple[int, int]]:
    """The nodes of one cycle of the current version, each with its owner; empty if it has none."""
    order: Vec[int]
    is_sorted: Vec[bool]
    graph = history.graph
    graph.sort_nodes(order)
    is_sorted.assign(graph.gates.size(), True)
    for node in history.live:
        is_sorted[node] = False
    for node in order:
        is_sorted[node] = True
    unsorted = [node for node in history.live if not is_sorted[node]]
    if not unsorted:
        return []
    # Every node that the sort missed has a predecessor that it missed.
    places: dict[int, int] = {}
    node = unsorted[0]
    while node not in places:
        places[node] = len(places)
        port = graph.gates[node].port
        while is_sorted[graph.neighbour(port, BACKWARD)]:
            port += 1
        node = graph.neighbour(port, BACKWARD)
    return [(member, history.owners[member]) for member in list(places)[places[node] :]]
