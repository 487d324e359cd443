"""All versions of a history at once, so that a match can span events that never met."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._rewrite import Versions
from qiskit_portmatch.search._history import History

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Replacement
    from qiskit_portmatch.graph._linked import NONE


class AllVersions(Versions):
    """Valid while no event is applied. A *side* of a port is 2 * port + direction."""

    history: History
    replaced: Vec[int]  # by side: the port whose place it took at the edge of an event
    first_replacement: Vec[int]  # by side: a list of the ports that took its place
    replacements: Vec[Replacement]
    pins: Vec[int]  # by node
    pinned: Vec[int]
    included: Vec[int]  # the events that the pinned nodes need
    trail_sizes: Vec[int]  # how many were included before each pin
    is_included: Vec[bool]
    is_deleted: Vec[bool]  # by an included event

    def __init__(self, history: History) -> None:
        self.history = history
        self.grow()

    def grow(self) -> None:
        self.replaced.resize(2 * self.history.graph.wires.size(), NONE)
        self.first_replacement.resize(2 * self.history.graph.wires.size(), NONE)
        self.pins.resize(self.history.graph.gates.size(), 0)
        self.is_deleted.resize(self.history.graph.gates.size(), False)
        self.is_included.resize(self.history.events.size(), False)

    def add_event(self, event: int) -> None:
        self.grow()
        segments = self.history.events[event].segments
        for index in range(segments.first, segments.end):
            for direction in range(2):
                old = self.history.segments[index].old[direction]
                new = self.history.segments[index].new[direction]
                side = 2 * old + direction
                self.replaced[2 * new + direction] = old
                self.replacements.push_back(Replacement(new, self.first_replacement[side]))
                self.first_replacement[side] = self.replacements.size() - 1

    def list_neighbours(self, port: int, direction: int, out: Vec[int]) -> None:
        """Goes up to the ancestor whose edge this is, across, and down all that replaced it."""
        while self.replaced[2 * port + direction] != NONE:
            port = self.replaced[2 * port + direction]
        index = out.size()
        out.push_back(self.history.graph.ports[port].link[direction])
        while index < out.size():
            entry = self.first_replacement[2 * out[index] + 1 - direction]
            while entry != NONE:
                out.push_back(self.replacements[entry].port)
                entry = self.replacements[entry].next
            index += 1

    def pin(self, node: int) -> bool:
        if self.is_deleted[node]:
            return False
        self.pins[node] += 1
        self.pinned.push_back(node)
        self.trail_sizes.push_back(self.included.size())
        if self.include_ancestors(self.history.owners[node]):
            return True
        self.unpin()
        return False

    def unpin(self) -> None:
        node = self.pinned.pop()
        self.pins[node] -= 1
        self.exclude_from(self.trail_sizes.pop())

    def include_ancestors(self, event: int) -> bool:
        index = self.included.size()
        if not self.include_one(event):
            return False
        while index < self.included.size():
            parents = self.history.events[self.included[index]].parents
            for place in range(parents.first, parents.end):
                if not self.include_one(self.history.parents[place]):
                    return False
            index += 1
        return True

    def include_one(self, event: int) -> bool:
        if event == NONE or self.is_included[event]:
            return True
        deleted = self.history.events[event].deleted
        for index in range(deleted.first, deleted.end):
            node = self.history.deleted[index]
            if self.is_deleted[node] or self.pins[node] > 0:
                return False
        for index in range(deleted.first, deleted.end):
            self.is_deleted[self.history.deleted[index]] = True
        self.is_included[event] = True
        self.included.push_back(event)
        return True

    def exclude_from(self, size: int) -> None:
        while self.included.size() > size:
            event = self.included.pop()
            self.is_included[event] = False
            deleted = self.history.events[event].deleted
            for index in range(deleted.first, deleted.end):
                self.is_deleted[self.history.deleted[index]] = False
