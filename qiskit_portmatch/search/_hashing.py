"""Hashes a version in time proportional to its events, however large the circuit is.

A circuit is fixed by the list of gates on each wire. Each list has a polynomial hash, in which a
stretch that no event touched takes constant time, from a table of the input's prefixes.
"""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.search._history import History

if not cython.compiled:
    from qiskit_portmatch._native import Vec, scramble
    from qiskit_portmatch.graph._linked import BACKWARD, FORWARD, NONE
    from qiskit_portmatch.graph._tape import IDENTITY

BASE = 0x2545F4914F6CDD1D


class VersionHasher:
    """Made before any event is applied. The input's own hash is zero."""

    history: History
    graph: LinkedGraph
    ordered: Vec[int]  # the input's ports, wire after wire
    places: Vec[int]  # of each port in that order
    wire_starts: Vec[int]
    wire_ends: Vec[int]
    prefixes: Vec[int]  # the hash of the ports before each place
    powers: Vec[int]
    cuts: Vec[int]  # the places after which new nodes follow

    def __init__(self, history: History) -> None:
        self.history, self.graph = history, history.graph
        self.places.resize(self.graph.wires.size())
        self.wire_starts.resize(self.graph.wire_count)
        self.wire_ends.resize(self.graph.wire_count)
        self.prefixes.assign(1, 0)
        self.powers.assign(1, 1)
        for start in self.graph.inputs:
            port, wire = start, self.graph.wires[start]
            self.wire_starts[wire] = self.ordered.size()
            while port != NONE:
                self.places[port] = self.wire_ends[wire] = self.ordered.size()
                self.ordered.push_back(port)
                digest = self.of_gate(self.graph.ports[port].node)
                self.prefixes.push_back(self.prefixes.back() * BASE + digest)
                self.powers.push_back(self.powers.back() * BASE)
                port = self.graph.ports[port].link[FORWARD]

    def of_version(self, events: Vec[int]) -> int:
        """The hash of the current version, in which exactly these events are applied."""
        self.find_cuts(events)
        total = index = 0
        while index < self.cuts.size():
            wire = self.graph.wires[self.ordered[self.cuts[index]]]
            place, end, digest = self.wire_starts[wire], self.wire_ends[wire], 0
            total -= scramble(self.with_input(0, place, end))
            while index < self.cuts.size() and self.cuts[index] < end:
                digest = self.with_input(digest, place, self.cuts[index])
                port = self.graph.ports[self.ordered[self.cuts[index]]].link[FORWARD]
                while port >= self.places.size():
                    node = self.graph.ports[port].node
                    if self.graph.gates[node].kind != IDENTITY:
                        digest = digest * BASE + self.of_gate(node)
                    port = self.graph.ports[port].link[FORWARD]
                place = self.places[port]
                index += 1
            total += scramble(self.with_input(digest, place, end))
        return total

    def find_cuts(self, events: Vec[int]) -> None:
        self.cuts.clear()
        for event in events:
            segments = self.history.events[event].segments
            for index in range(segments.first, segments.end):
                port = self.history.segments[index].new[BACKWARD]
                if self.history.live_places[self.graph.ports[port].node] != NONE:
                    before = self.graph.ports[port].link[BACKWARD]
                    if before < self.places.size():
                        self.cuts.push_back(self.places[before])
        self.cuts.sort()

    def with_input(self, digest: int, first: int, last: int) -> int:
        """A hash continued by the input's ports from one place to another."""
        power = self.powers[last + 1 - first]
        return (digest - self.prefixes[first]) * power + self.prefixes[last + 1]

    def of_gate(self, node: int) -> int:
        gate = self.graph.gates[node]
        digest = scramble(scramble(gate.kind + 1) + gate.tag)
        for port in range(gate.port, gate.port + gate.width):
            digest = scramble(digest + self.graph.wires[port] + 1)
        for angle in range(gate.angle, gate.angle + gate.angle_count):
            digest = scramble(digest + self.graph.forms.digest(self.graph.angles[angle]))
        return digest
