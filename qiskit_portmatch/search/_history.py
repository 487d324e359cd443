"""The persistent history: every rewrite tried, as an event that later ones may build on.

An *event* deletes nodes and glues new ones in their place. Its *parents* are the events that own
what it deletes. Events are *compatible* if, with their ancestors, no two delete the same node. The
graph's links show one *version* at a time, that of the events applied. Applying or undoing an
event costs as much as the event is large. This follows chapter 5 of Luca Mondada's thesis.
"""

from __future__ import annotations

from collections import Counter

import cython

from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.graph._prices import Prices
from qiskit_portmatch.graph._rewrite import Rewrite
from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Angle, Event, Segment, Span
    from qiskit_portmatch.graph._linked import BACKWARD, FORWARD, NONE
    from qiskit_portmatch.graph._tape import IDENTITY, OPAQUE

# A rewrite that would reorder more of the circuit is refused, so that each costs a bounded time.
MOST_DELAYED = 2000
UNLIMITED = 2**31 - 1


class History:
    graph: LinkedGraph
    prices: Prices
    events: Vec[Event]
    deleted: Vec[int]  # in topological order within an event
    parents: Vec[int]
    segments: Vec[Segment]
    is_applied: Vec[bool]
    owners: Vec[int]  # by node; NONE for the input's
    live: Vec[int]  # the nodes of the current version
    live_places: Vec[int]  # by node; NONE unless it is live
    heads: Vec[int]  # the longest chain that ended in a node when it was last measured
    tails: Vec[int]  # and that started there
    leaving: Vec[int]  # the nodes that go when the event last listed is switched
    entering: Vec[int]

    def __init__(self, tape: Tape, prices: Prices) -> None:
        self.graph, self.prices = LinkedGraph(tape), prices
        with cython.nogil:
            self.owners.assign(self.graph.gates.size(), NONE)
            self.live_places.assign(self.graph.gates.size(), NONE)
            self.heads.assign(self.graph.gates.size(), 0)
            self.tails.assign(self.graph.gates.size(), 0)
            for node in range(self.graph.input_size):
                self.set_live(node, True)
            self.measure_chains(self.live)

    def __len__(self) -> int:
        return self.events.size()

    def record(self, rewrite: Rewrite, allowance: int) -> int:
        """Applies a rewrite of the current version as a new event.

        Gives NONE, and changes nothing, if it costs too much, is illegal or closes a cycle.
        """
        if not self.covers_exactly(rewrite):
            return NONE
        event = self.events.size()
        self.add_event(rewrite)
        if self.is_affordable(event, allowance):
            self.list_nodes(event, True)
            former_chain = self.measure_chains(self.leaving)
            if self.apply(event):
                growth = self.measure_chains(self.entering) - former_chain
                ties = growth * self.prices.depth + rewrite.pulse_change * self.prices.pulse
                self.events[event].weight = self.events[event].change + ties
                return event
        self.forget_last()
        return NONE

    def covers_exactly(self, rewrite: Rewrite) -> bool:
        """Whether the segments pass each port of the deleted nodes, and stop short of them."""
        stamp = self.graph.fresh_stamp()
        uncovered = 0
        for node in rewrite.deleted:
            if self.live_places[node] == NONE or self.graph.marks[node] == stamp:
                return False
            self.graph.marks[node] = stamp
            uncovered += self.graph.gates[node].width
        for index in range(rewrite.firsts.size()):
            port = rewrite.firsts[index]
            if port == NONE or self.graph.marks[self.graph.ports[port].node] != stamp:
                return False
            if self.graph.marks[self.graph.neighbour(port, BACKWARD)] == stamp:
                return False
            uncovered -= 1
            while self.graph.marks[self.graph.neighbour(port, FORWARD)] == stamp:
                port = self.graph.ports[port].link[FORWARD]
                uncovered -= 1
            if port != rewrite.lasts[index]:
                return False
        return uncovered == 0

    def add_event(self, rewrite: Rewrite) -> None:
        event: Event
        segment: Segment
        first_node, first_segment = self.graph.gates.size(), self.segments.size()
        first_deleted, first_parent = self.deleted.size(), self.parents.size()
        for index in range(rewrite.firsts.size()):
            segment.old[BACKWARD], segment.old[FORWARD] = (
                rewrite.firsts[index],
                rewrite.lasts[index],
            )
            segment.new[BACKWARD] = segment.new[FORWARD] = NONE
            self.segments.push_back(segment)
        self.add_nodes(rewrite, first_segment)
        self.add_deleted(rewrite)
        for index in range(first_deleted, self.deleted.size()):
            parent = self.owners[self.deleted[index]]
            if parent != NONE and not self.parents.has_from(first_parent, parent):
                self.parents.push_back(parent)
        event.nodes = Span(first_node, self.graph.gates.size())
        event.deleted = Span(first_deleted, self.deleted.size())
        event.segments = Span(first_segment, self.segments.size())
        event.parents = Span(first_parent, self.parents.size())
        event.phase = Angle(rewrite.phase, 0)
        for form in rewrite.phase_forms:
            event.phase = self.graph.forms.add(event.phase, Angle(0.0, form), 1.0)
        event.change = event.weight = 0
        event.source = rewrite.source
        self.events.push_back(event)
        self.is_applied.push_back(False)

    def add_nodes(self, rewrite: Rewrite, first_segment: int) -> None:
        first_port = self.graph.wires.size()
        for index in range(rewrite.gates.size()):
            self.graph.copy_head(rewrite, index)
            for offset in range(rewrite.gates[index].width):
                self.graph.add_wire(
                    self.graph.wires[rewrite.firsts[rewrite.wire_of(index, offset)]]
                )
        self.graph.index_new_nodes()
        for port in range(rewrite.wires.size()):
            self.extend_segment(first_segment + rewrite.wires[port], first_port + port)
        for index in range(first_segment, self.segments.size()):
            # An emptied segment keeps a node, so that a match across it depends on this event.
            if self.segments[index].new[FORWARD] == NONE:
                self.graph.add_one(IDENTITY, self.graph.wires[self.segments[index].old[FORWARD]])
                self.graph.index_new_nodes()
                self.extend_segment(index, self.graph.wires.size() - 1)
        self.owners.resize(self.graph.gates.size(), self.events.size())
        self.live_places.resize(self.graph.gates.size(), NONE)
        self.heads.resize(self.graph.gates.size())
        self.tails.resize(self.graph.gates.size())

    def extend_segment(self, segment: int, port: int) -> None:
        if self.segments[segment].new[FORWARD] == NONE:
            self.segments[segment].new[BACKWARD] = port
        else:
            self.graph.join(self.segments[segment].new[FORWARD], port)
        self.segments[segment].new[FORWARD] = port

    def add_deleted(self, rewrite: Rewrite) -> None:
        self.graph.queue.clear()
        for node in rewrite.deleted:
            self.graph.queue.push(self.graph.times[node], node)
        while not self.graph.queue.empty():
            self.deleted.push_back(self.graph.queue.pop())

    def is_affordable(self, event: int, allowance: int) -> bool:
        change = 0
        for node in range(self.events[event].nodes.first, self.events[event].nodes.end):
            if self.graph.gates[node].kind != IDENTITY and not self.prices.allows(self.graph, node):
                return False
            change += self.prices.of_gate(self.graph, node)
        for index in range(self.events[event].deleted.first, self.events[event].deleted.end):
            change -= self.prices.of_gate(self.graph, self.deleted[index])
        self.events[event].change = change
        return change <= allowance

    def forget_last(self) -> None:
        """Removes the newest event, which must not be applied."""
        event = self.events.pop()
        self.is_applied.pop()
        self.graph.drop_nodes_from(event.nodes.first)
        self.owners.resize(event.nodes.first)
        self.deleted.resize(event.deleted.first)
        self.segments.resize(event.segments.first)
        self.parents.resize(event.parents.first)

    def apply(self, event: int) -> bool:
        return self.switch_to(event, True, MOST_DELAYED)

    def undo(self, event: int) -> bool:
        return self.switch_to(event, False, UNLIMITED)

    def switch_to(self, event: int, applied: bool, limit: int) -> bool:
        """Applies or undoes an event, unless what it would remove is gone or a cycle results."""
        if not self.can_switch(event, applied):
            return False
        self.splice(event, applied)
        if not self.order(self.entering, limit):
            self.splice(event, not applied)
            self.order(self.leaving, UNLIMITED)
            return False
        self.mark_switched(event, applied)
        return True

    def can_switch(self, event: int, applied: bool) -> bool:
        self.list_nodes(event, applied)
        for node in self.leaving:
            if self.live_places[node] == NONE:
                return False
        return True

    def splice(self, event: int, applied: bool) -> None:
        for index in range(self.events[event].segments.first, self.events[event].segments.end):
            segment = self.segments[index]
            for direction in range(2):
                gone = segment.old[direction] if applied else segment.new[direction]
                come = segment.new[direction] if applied else segment.old[direction]
                outside = self.graph.ports[gone].link[direction]
                self.graph.ports[come].link[direction] = outside
                self.graph.ports[outside].link[1 - direction] = come

    def order(self, nodes: Vec[int], limit: int) -> bool:
        """Gives times to nodes just spliced in; fails if they close a cycle."""
        self.graph.schedule(nodes)
        for node in nodes:
            gate = self.graph.gates[node]
            for port in range(gate.port, gate.port + gate.width):
                if not self.graph.order_edge(port, limit):
                    return False
        return True

    def mark_switched(self, event: int, applied: bool) -> None:
        for node in self.leaving:
            self.set_live(node, False)
        for node in self.entering:
            self.set_live(node, True)
        self.is_applied[event] = applied

    def list_nodes(self, event: int, applied: bool) -> None:
        self.leaving.clear()
        self.entering.clear()
        for index in range(self.events[event].deleted.first, self.events[event].deleted.end):
            self.leaving.push_back(self.deleted[index])
        for node in range(self.events[event].nodes.first, self.events[event].nodes.end):
            self.entering.push_back(node)
        if not applied:
            self.leaving.swap(self.entering)

    def force(self, event: int, applied: bool) -> None:
        """Switches an event with no check for cycles, which leaves the times out of order."""
        self.list_nodes(event, applied)
        self.splice(event, applied)
        self.mark_switched(event, applied)

    def set_live(self, node: int, is_live: bool) -> None:
        if is_live:
            self.live_places[node] = self.live.size()
            self.live.push_back(node)
        else:
            place, last = self.live_places[node], self.live.back()
            self.live[place], self.live_places[last] = last, place
            self.live_places[node] = NONE
            self.live.pop()

    def measure_chains(self, nodes: Vec[int]) -> int:
        """The longest chain through nodes given in order. Nodes further off are not updated."""
        longest = 0
        for node in nodes:
            self.heads[node] = self.chain_through(node, BACKWARD, self.heads)
        for index in range(nodes.size() - 1, -1, -1):
            node = nodes[index]
            self.tails[node] = self.chain_through(node, FORWARD, self.tails)
            gate = self.graph.gates[node]
            for port in range(gate.port, gate.port + gate.width):
                after = self.tails[self.graph.neighbour(port, FORWARD)]
                longest = max(longest, self.heads[node] + after)
        return longest

    def chain_through(self, node: int, direction: int, lengths: Vec[int]) -> int:
        gate = self.graph.gates[node]
        length = 0
        for port in range(gate.port, gate.port + gate.width):
            length = max(length, lengths[self.graph.neighbour(port, direction)])
        if gate.width < self.prices.depth_width or gate.kind in (OPAQUE, IDENTITY):
            return length
        return length + 1

    def flatten(self) -> Tape:
        """The current version as a tape."""
        order: Vec[int]
        graph, tape = self.graph, Tape(self.graph.wire_count)
        with cython.nogil:
            graph.sort_nodes(order)
            for node in order:
                if graph.gates[node].kind != IDENTITY:
                    tape.copy_gate(graph, node)
            tape.copy_phase(graph)
            for event in range(self.events.size()):
                if self.is_applied[event]:
                    tape.add_phase(tape.forms.adopt(graph.forms, self.events[event].phase))
        if order.size() != self.live.size():
            raise RuntimeError("the applied events close a cycle")
        return tape

    def tally(self) -> Counter[int]:
        """How many events of each source are applied."""
        count = self.events.size()
        return Counter([self.events[i].source for i in range(count) if self.is_applied[i]])
