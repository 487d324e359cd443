"""The port graph that kernels search: a tape whose ports are linked along their wires."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from qiskit_portmatch._native import Heap, Vec
    from qiskit_portmatch._structs import Port
    from qiskit_portmatch.graph._tape import BOUNDARY, NO_TAG

    FORWARD, BACKWARD, NONE = 0, 1, -1


END_OF_TIME = 1e18
LEAST_GAP = 1e-4


class LinkedGraph(Tape):
    """Nodes are only ever added; the circuit is what the links reach from the inputs.

    The first `input_size` nodes are the tape's gates, and each wire in use starts and ends in a
    boundary node. Times rise along every link, which keeps searches for paths local.
    """

    input_size: int
    ports: Vec[Port]
    times: Vec[float]
    inputs: Vec[int]  # the ports of the input boundary
    marks: Vec[int]  # a node is marked while its entry equals the stamp of the search under way
    stamp: int
    stack: Vec[int]
    delayed: Vec[int]
    former_times: Vec[float]
    chain_lengths: Vec[int]
    queue: Heap

    def __init__(self, tape: Tape) -> None:
        super().__init__(tape.wire_count)
        self.extend(tape)
        self.input_size = self.gates.size()
        with cython.nogil:
            self.link_wires()

    def link_wires(self) -> None:
        last_port: Vec[int]
        last_port.assign(self.wire_count, NONE)
        self.index_new_nodes()
        for port in range(self.wires.size()):
            wire, node = self.wires[port], self.ports[port].node
            if last_port[wire] == NONE:
                last_port[wire] = self.wires.size()
                self.inputs.push_back(last_port[wire])
                self.add_one(BOUNDARY, wire)
                self.index_new_nodes()
            self.join(last_port[wire], port)
            earlier = self.times[self.neighbour(port, BACKWARD)]
            self.times[node] = max(self.times[node], earlier + 1)
            last_port[wire] = port
        for port in self.inputs:
            output = self.open_gate(BOUNDARY, NO_TAG)
            self.add_wire(self.wires[port])
            self.index_new_nodes()
            self.join(last_port[self.wires[port]], self.gates[output].port)
            self.times[output] = END_OF_TIME

    def index_new_nodes(self) -> None:
        self.ports.resize(self.wires.size())
        for node in range(self.times.size(), self.gates.size()):
            self.times.push_back(0.0)
            gate = self.gates[node]
            for port in range(gate.port, gate.port + gate.width):
                self.ports[port].node = node
                self.ports[port].link[FORWARD] = self.ports[port].link[BACKWARD] = NONE
        self.marks.resize(self.gates.size(), 0)
        self.former_times.resize(self.gates.size())
        self.chain_lengths.resize(self.gates.size())

    def drop_nodes_from(self, node: int) -> None:
        self.truncate(node)
        self.times.resize(node)

    def join(self, source: int, target: int) -> None:
        self.ports[source].link[FORWARD] = target
        self.ports[target].link[BACKWARD] = source

    def neighbour(self, port: int, direction: int) -> int:
        return self.ports[self.ports[port].link[direction]].node

    def fresh_stamp(self) -> int:
        self.stamp += 1
        return self.stamp

    def schedule(self, nodes: Vec[int]) -> None:
        """Spreads newly linked nodes, given in order, over the time between their neighbours."""
        stamp = self.fresh_stamp()
        for index in range(nodes.size() - 1, -1, -1):
            node = nodes[index]
            gate = self.gates[node]
            self.marks[node], self.times[node], self.chain_lengths[node] = stamp, END_OF_TIME, 1
            for port in range(gate.port, gate.port + gate.width):
                later = self.neighbour(port, FORWARD)
                self.times[node] = min(self.times[node], self.times[later])
                if self.marks[later] == stamp:
                    length = self.chain_lengths[later] + 1
                    self.chain_lengths[node] = max(self.chain_lengths[node], length)
        for node in nodes:
            gate = self.gates[node]
            earliest = 0.0
            for port in range(gate.port, gate.port + gate.width):
                earliest = max(earliest, self.times[self.neighbour(port, BACKWARD)])
            share = (self.times[node] - earliest) / (self.chain_lengths[node] + 1)
            self.times[node] = earliest + max(LEAST_GAP, min(share, 1.0))

    def order_edge(self, port: int, limit: int) -> bool:
        """Delays what follows `port` until time rises along its link.

        Fails, and changes nothing, if the link closes a cycle or over `limit` nodes must move.
        Other links along which time falls count as absent until they are ordered in their turn.
        """
        source = self.ports[port].node
        if self.times[source] < self.times[self.neighbour(port, FORWARD)]:
            return True
        stamp = self.fresh_stamp()
        self.queue.clear()
        self.delayed.clear()
        self.delay(self.neighbour(port, FORWARD), self.times[source] + LEAST_GAP)
        while not self.queue.empty():
            if self.marks[source] == stamp or self.delayed.size() > limit:
                for node in self.delayed:
                    self.times[node] = self.former_times[node]
                return False
            node = self.queue.pop()
            gate = self.gates[node]
            for out_port in range(gate.port, gate.port + gate.width):
                later = self.neighbour(out_port, FORWARD)
                was = self.former_times[later] if self.marks[later] == stamp else self.times[later]
                if self.former_times[node] < was and self.times[later] <= self.times[node]:
                    self.delay(later, self.times[node] + LEAST_GAP)
        return True

    def delay(self, node: int, time: float) -> None:
        if self.marks[node] != self.stamp:
            self.marks[node] = self.stamp
            self.former_times[node] = self.times[node]
            self.delayed.push_back(node)
            self.queue.push(self.times[node], node)
        self.times[node] = time

    def is_convex(self, nodes: Vec[int]) -> bool:
        """Whether no path leads from the nodes through another node and back."""
        inside, seen = self.fresh_stamp(), self.fresh_stamp()
        latest = 0.0
        self.stack.clear()
        for node in nodes:
            self.marks[node] = inside
            latest = max(latest, self.times[node])
            self.stack.push_back(node)
        while not self.stack.empty():
            node = self.stack.pop()
            gate = self.gates[node]
            for port in range(gate.port, gate.port + gate.width):
                later = self.neighbour(port, FORWARD)
                if self.marks[later] == inside:
                    if self.marks[node] == seen:
                        return False
                elif self.marks[later] != seen and self.times[later] < latest:
                    self.marks[later] = seen
                    self.stack.push_back(later)
        return True

    def sort_nodes(self, order: Vec[int]) -> None:
        """The circuit's nodes in topological order, less those on or after a cycle.

        The order is depth-first, so that gates near each other in it tend to share wires.
        """
        waiting: Vec[int]
        waiting.assign(self.gates.size(), 0)
        order.clear()
        self.stack.clear()
        for port in self.inputs:
            self.stack.push_back(self.ports[port].node)
        self.stack.reverse()
        while not self.stack.empty():
            node = self.stack.pop()
            gate = self.gates[node]
            if gate.kind != BOUNDARY:
                order.push_back(node)
            for port in range(gate.port, gate.port + gate.width):
                later = self.neighbour(port, FORWARD)
                waiting[later] += 1
                if waiting[later] == self.gates[later].width and self.gates[later].kind != BOUNDARY:
                    self.stack.push_back(later)
