"""Grows a random window on up to three qubits, from a seed gate and in one direction.

A two-qubit gate that leaves the window is *pinned*: it counts as a rotation about its Pauli, which
must stay after whatever it depends on outside. Every search here is bounded, so a window costs the
same in a circuit of any size.
"""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.graph._prices import Prices

if not cython.compiled:
    from qiskit_portmatch._native import Random, Vec
    from qiskit_portmatch._structs import Member
    from qiskit_portmatch.graph._linked import FORWARD, NONE
    from qiskit_portmatch.pauli._cliffords import element_of, is_controlled, is_rotation

BLOCKED = -1  # depends on the window itself, by way of a wire that has left it
MOST_MEMBERS = 100
MOST_VISITS = 40
JOIN_CHANCE = 0.6
NEVER = 1e30


class Window:
    graph: LinkedGraph
    prices: Prices
    random: Random
    direction: int
    most_gates: int
    most_demands: int
    wires: Vec[int]  # by qubit of the window
    heads: Vec[int]  # the next port on each, or NONE once it is closed
    members: Vec[Member]  # in the order read
    pins: Vec[int]  # their nodes
    gate_count: int
    demand_count: int  # rotations and pins
    stamp: int
    horizon: float  # nothing before this depends on the window
    stack: Vec[int]

    def grow(self, seed: int, direction: int, most_gates: int, most_demands: int) -> None:
        self.direction, self.most_gates, self.most_demands = direction, most_gates, most_demands
        self.gate_count = self.demand_count = 0
        self.horizon, self.stamp = NEVER, self.graph.fresh_stamp()
        self.wires.clear()
        self.heads.clear()
        self.members.clear()
        self.pins.clear()
        self.open_wire(self.graph.gates[seed].port)
        self.open_wire(self.graph.gates[seed].port + 1)
        self.add(seed, NONE, 0)
        while self.members.size() < MOST_MEMBERS:
            qubit = self.next_qubit()
            if qubit == NONE:
                break
            if not self.take(self.heads[qubit]):
                last = self.graph.neighbour(self.heads[qubit], 1 - direction)
                self.horizon, self.heads[qubit] = min(self.horizon, self.key(last)), NONE
        self.trim()

    def open_wire(self, port: int) -> None:
        """Adds a qubit, with the one-qubit gates that lead up to the port."""
        first = port
        for _ in range(3):
            if not self.has_room_for(self.graph.neighbour(first, 1 - self.direction)):
                break
            first = self.graph.ports[first].link[1 - self.direction]
        self.wires.push_back(self.graph.wires[port])
        self.heads.push_back(first)
        while self.heads.back() != port:
            self.add(self.graph.ports[self.heads.back()].node, NONE, 0)

    def next_qubit(self) -> int:
        best, least = NONE, NEVER
        for qubit in range(self.heads.size()):
            if self.heads[qubit] != NONE:
                key = self.key(self.graph.ports[self.heads[qubit]].node)
                if key < least:
                    best, least = qubit, key
        return best

    def take(self, port: int) -> bool:
        node = self.graph.ports[port].node
        gate = self.graph.gates[node]
        if not is_controlled(gate.kind):
            if not self.has_room_for(node):
                return False
            self.add(node, NONE, 0)
            return True
        other = 2 * gate.port + 1 - port
        if self.gate_count == self.most_gates:
            return False
        if not self.prices.couples(self.graph.wires[port], self.graph.wires[other]):
            return False
        if self.qubit_of(other) == NONE:
            return self.take_leaving(node, other)
        if self.heads[self.qubit_of(other)] != other:
            return False
        self.add(node, NONE, 0)
        return True

    def take_leaving(self, node: int, outside: int) -> bool:
        needs = self.dependencies(outside)
        if needs == 0 and self.wires.size() == 2 and self.random.chance(JOIN_CHANCE):
            self.open_wire(outside)
            self.add(node, NONE, 0)
            return True
        if needs == BLOCKED or self.demand_count >= self.most_demands:
            return False
        self.add(node, outside, needs)
        self.pins.push_back(node)
        self.horizon = min(self.horizon, self.key(node))
        return True

    def has_room_for(self, node: int) -> bool:
        """Whether the node is a one-qubit gate that the window can take."""
        if element_of(self.graph, node) != NONE:
            return True
        return is_rotation(self.graph.gates[node].kind) and self.demand_count < self.most_demands

    def add(self, node: int, outside: int, needs: int) -> None:
        self.members.push_back(Member(node, outside, needs))
        self.graph.marks[node] = self.stamp
        gate = self.graph.gates[node]
        for port in range(gate.port, gate.port + gate.width):
            if port != outside:
                self.heads[self.qubit_of(port)] = self.graph.ports[port].link[self.direction]
        if gate.width == 2 and outside == NONE:
            self.gate_count += 1
        elif element_of(self.graph, node) == NONE:
            self.demand_count += 1

    def dependencies(self, port: int) -> int:
        """The pins that lead to a port outside the window, or BLOCKED."""
        needs = visits = 0
        seen = self.graph.fresh_stamp()
        self.stack.assign(1, port)
        while not self.stack.empty():
            reached = self.graph.ports[self.stack.pop()].link[1 - self.direction]
            node = self.graph.ports[reached].node
            if self.graph.marks[node] == self.stamp:
                if self.qubit_of(reached) != NONE:
                    return BLOCKED
                for pin in range(self.pins.size()):
                    needs |= 1 << pin if self.pins[pin] == node else 0
            elif self.graph.marks[node] != seen and self.key(node) > self.horizon:
                visits += 1
                if visits > MOST_VISITS or self.graph.gates[node].width > MOST_VISITS:
                    return BLOCKED if self.heads.has_from(0, NONE) else (1 << self.pins.size()) - 1
                self.graph.marks[node] = seen
                for offset in range(self.graph.gates[node].width):
                    self.stack.push_back(self.graph.gates[node].port + offset)
        return needs

    def trim(self) -> None:
        """Ends the window at the first pin after its last inner gate, since that could not move."""
        end = self.members.size()
        for index in range(self.members.size() - 1, -1, -1):
            if self.members[index].outside != NONE:
                end = index
            elif self.graph.gates[self.members[index].node].width == 2:
                break
        self.members.resize(end)

    def qubit_of(self, port: int) -> int:
        for qubit in range(self.wires.size()):
            if self.wires[qubit] == self.graph.wires[port]:
                return qubit
        return NONE

    def key(self, node: int) -> float:
        """Time, as it runs in the window's direction."""
        return self.graph.times[node] if self.direction == FORWARD else -self.graph.times[node]
