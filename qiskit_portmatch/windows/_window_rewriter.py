"""Exact resynthesis of windows of a Pauli form. It never needs the value of an angle.

Reading away from the seed pushes every Clifford to the far end, and writes each rotation's Pauli
as it is at the seed. The new gates are then found from the far end back, so the goal is frame 0.
A window that grows forward in time is read as its inverse.
"""

from __future__ import annotations

from typing import Any

import cython

from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.graph._prices import Prices
from qiskit_portmatch.graph._rewrite import Rewrite, Rewriter, Versions
from qiskit_portmatch.windows._paths import PathFinder
from qiskit_portmatch.windows._steps import Tableau
from qiskit_portmatch.windows._window import Window

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Angle, Member, Payload, Step
    from qiskit_portmatch.graph._angles import negated
    from qiskit_portmatch.graph._linked import BACKWARD, FORWARD, NONE
    from qiskit_portmatch.pauli._cliffords import (
        AXIS,
        X,
        Z,
        add_clifford,
        add_rotation,
        axis_of,
        controlled_kind,
        element_of,
        inverse,
        is_controlled,
        is_rotation,
        pushed,
        times,
    )
    from qiskit_portmatch.windows._frames import (
        MOVES_PER_PAIR,
        PAULIS,
        anticommute,
        first_of_pair,
        second_of_pair,
    )
    from qiskit_portmatch.windows._steps import (
        clifford_step,
        controlled_step,
        count_pulses,
        demand_step,
        phase_between,
    )

MOST_LOOK_AHEAD = 8
LONGEST_DETOUR = 3
SIZES = 4  # of windows, from the largest down; many are blocked before they are full


class WindowRewriter(Rewriter):
    """The rewrite's first segments are the window's qubits; the outside wires of pins follow."""

    window: Window
    finder: PathFinder
    tableau: Tableau
    most_gates: int
    most_demands: int
    payloads: Vec[Payload]  # by demand
    pin_demands: Vec[int]
    old: Vec[Step]
    new: Vec[Step]

    def __init__(self, most_gates: int = 9, most_demands: int = 12, node_limit: int = 50) -> None:
        if not (1 < most_gates <= 15 and 0 <= most_demands <= 24 and node_limit > 0):
            raise ValueError("a window holds 2 to 15 gates and up to 24 rotations")
        self.most_gates, self.most_demands = most_gates, most_demands
        self.window, self.finder, self.tableau = Window(), PathFinder(node_limit), Tableau()

    def attach(
        self, graph: LinkedGraph, prices: Prices, seed: int, versions: Versions | None
    ) -> None:
        Rewriter.attach(self, graph, prices, seed, versions)
        self.window.graph, self.window.prices = graph, prices
        self.window.random.seed(self.random.word())
        self.finder.restart(self.random.word())

    def is_seed(self, node: int) -> bool:
        return is_controlled(self.graph.gates[node].kind)

    def sample(self, node: int, allowance: int, out: Rewrite) -> bool:
        if not self.is_seed(node):
            return False
        if not self.prices.couples(self.graph.wire_of(node, 0), self.graph.wire_of(node, 1)):
            return False
        most_gates = self.most_gates - self.random.below(min(self.most_gates - 1, SIZES))
        self.window.grow(node, self.random.below(2), most_gates, self.most_demands)
        detour = self.choose_detour(node)
        self.finder.begin(self.choose_moves(detour))
        self.tableau.reset()
        self.payloads.clear()
        self.pin_demands.clear()
        self.old.clear()
        for _ in range(self.window.wires.size()):
            out.add_segment(NONE, NONE)
        for member in self.window.members:
            self.read(member, out)
        frame, length = self.start_frame(), self.window.gate_count
        if not self.finder.find_shortest(frame, length - 1):
            uphill = 1 if allowance >= self.prices.step else 0
            # Most of these searches end at once, and another window is cheaper than the rest.
            node_limit = 1 + self.finder.node_limit // 3
            if not self.finder.find(frame, length + max(uphill, detour), node_limit):
                return False
        self.follow_path(frame)
        self.write(out)
        return True

    def choose_detour(self, node: int) -> int:
        """How many more gates one fewer on the seed's edge would pay for, at random."""
        worth = self.prices.of_gate(self.graph, node) // max(self.prices.step, 1)
        return self.random.below(min(worth, LONGEST_DETOUR + 1)) if worth > 1 else 0

    def choose_moves(self, detour: int) -> int:
        """Puts the middle of a line second among the qubits, and counts the moves."""
        if self.window.wires.size() == 2:
            return MOVES_PER_PAIR
        a, b, c = self.window.wires[0], self.window.wires[1], self.window.wires[2]
        if not self.prices.couples(b, c):
            self.window.wires[0], self.window.wires[1] = b, a
        elif self.prices.couples(a, c) and detour > 0:
            self.window.wires[1], self.window.wires[2] = c, b
        elif self.prices.couples(a, c):
            return 3 * MOVES_PER_PAIR
        return 2 * MOVES_PER_PAIR

    def read(self, member: Member, out: Rewrite) -> None:
        out.deleted.push_back(member.node)
        gate = self.graph.gates[member.node]
        port = gate.port + 1 if member.outside == gate.port else gate.port
        qubit = self.window.qubit_of(port)
        self.cover(qubit, port, out)
        element = element_of(self.graph, member.node)
        if element != NONE:
            self.old.push_back(clifford_step(qubit, element))
            if self.window.direction == FORWARD:
                element = inverse(element)
            self.tableau.prepend_clifford(qubit, element)
            return
        axis = axis_of(gate.kind, port - gate.port)
        if gate.width == 2 and member.outside == NONE:
            other = self.window.qubit_of(port + 1)
            self.cover(other, port + 1, out)
            self.old.push_back(controlled_step(qubit, axis, other, axis_of(gate.kind, 1)))
            self.tableau.prepend_controlled(self.old.back())
            return
        self.old.push_back(demand_step(qubit, axis, NONE))
        if gate.width == 1:
            self.read_rotation(self.tableau.image(qubit, axis), self.graph.angles[gate.angle])
        else:
            self.read_pin(self.tableau.image(qubit, axis), member, out)

    def cover(self, segment: int, port: int, out: Rewrite) -> None:
        if self.window.direction == BACKWARD or out.firsts[segment] == NONE:
            out.firsts[segment] = port
        if self.window.direction == FORWARD or out.lasts[segment] == NONE:
            out.lasts[segment] = port

    def read_rotation(self, pauli: int, angle: Angle) -> None:
        if pauli >= PAULIS:
            pauli, angle = pauli - PAULIS, negated(angle)
        for demand in range(self.payloads.size() - 1, -1, -1):
            if anticommute(self.finder.demands[demand].pauli, pauli):
                break
            if self.finder.demands[demand].pauli == pauli and self.payloads[demand].segment == NONE:
                merged = self.graph.forms.add(self.payloads[demand].angle, angle, 1.0)
                self.payloads[demand].angle = merged
                return
        self.add_demand(pauli, 0b111, Payload(angle, NONE, 0, 0))

    def read_pin(self, pauli: int, member: Member, out: Rewrite) -> None:
        demand = self.payloads.size()
        before = self.graph.ports[member.outside].link[1 - self.window.direction]
        segment = NONE
        for pin in range(self.pin_demands.size()):
            if member.needs >> pin & 1:
                self.finder.require(self.pin_demands[pin], demand)
            if self.window.pins[pin] == self.graph.ports[before].node:
                segment = self.payloads[self.pin_demands[pin]].segment
        if segment == NONE:
            segment = out.add_segment(NONE, NONE)
        self.cover(segment, member.outside, out)
        qubits = 0
        for qubit in range(self.window.wires.size()):
            if self.prices.couples(self.window.wires[qubit], self.graph.wires[member.outside]):
                qubits |= 1 << qubit
        gate = self.graph.gates[member.node]
        axis = axis_of(gate.kind, member.outside - gate.port)
        self.pin_demands.push_back(demand)
        self.add_demand(pauli % PAULIS, qubits, Payload(Angle(0, 0), segment, axis, pauli & PAULIS))

    def add_demand(self, pauli: int, qubits: int, payload: Payload) -> None:
        self.finder.add_demand(pauli, qubits)
        self.payloads.push_back(payload)

    def start_frame(self) -> int:
        generators: Any
        for qubit in range(2):
            generators[2 * qubit] = self.tableau.image(qubit, X) % PAULIS
            generators[2 * qubit + 1] = self.tableau.image(qubit, Z) % PAULIS
        return self.finder.frames.number_of(generators)

    def follow_path(self, frame: int) -> None:
        """Turns the moves into steps, and leaves the old and the new steps in order of time."""
        self.new.clear()
        waiting = self.finder.everything()
        for index in range(self.finder.path.size() + 1):
            for demand in range(self.payloads.size() - 1, -1, -1):
                qubit = self.finder.qubit_for(demand, frame, waiting)
                if qubit != NONE:
                    waiting ^= 1 << demand
                    pauli = self.finder.demands[demand].pauli + self.payloads[demand].sign
                    self.new.push_back(
                        demand_step(qubit, self.tableau.axis_for(qubit, pauli), demand)
                    )
            if index < self.finder.path.size():
                frame = self.make_move(frame, self.finder.path[index])
        for qubit in range(self.window.wires.size()):
            element = self.tableau.local_element(qubit)
            if self.window.direction == FORWARD:
                element = inverse(element)
            self.new.push_back(clifford_step(qubit, element))
        if self.window.direction == FORWARD:
            self.new.reverse()
        else:
            self.old.reverse()

    def make_move(self, frame: int, move: int) -> int:
        first, second = first_of_pair(move), second_of_pair(move)
        first_axis = self.tableau.axis_for(first, self.finder.frames.first_offer(frame, move))
        second_axis = self.tableau.axis_for(second, self.finder.frames.second_offer(frame, move))
        self.new.push_back(controlled_step(first, first_axis, second, second_axis))
        self.tableau.prepend_controlled(self.new.back())
        return self.finder.frames.successors[frame * 3 * MOVES_PER_PAIR + move]

    def write(self, out: Rewrite) -> None:
        for step in self.new:
            if step.element != NONE:
                add_clifford(out, step.element, step.qubit)
            elif step.demand == NONE:
                out.add_two(
                    controlled_kind(step.axis, step.other_axis), step.qubit, step.other_qubit
                )
            elif self.payloads[step.demand].segment == NONE:
                add_rotation(out, step.axis, step.qubit, self.payloads[step.demand].angle)
            else:
                pin = self.payloads[step.demand]
                out.add_two(controlled_kind(step.axis, pin.outside_axis), step.qubit, pin.segment)
        out.add_phase(Angle(phase_between(self.old, self.new), 0))
        out.pulse_change = self.pulse_change(out)

    def pulse_change(self, out: Rewrite) -> int:
        before: Any
        after: Any
        before[2] = after[2] = Z
        for qubit in range(self.window.wires.size()):
            before[qubit] = self.axis_beyond(out.firsts[qubit], BACKWARD)
            after[qubit] = self.axis_beyond(out.lasts[qubit], FORWARD)
        return count_pulses(self.new, before, after) - count_pulses(self.old, before, after)

    def axis_beyond(self, port: int, direction: int) -> int:
        """The axis of the next gate that is no Clifford, as it is seen from the port."""
        towards_port, axis = 0, Z
        for _ in range(MOST_LOOK_AHEAD):
            port = self.graph.ports[port].link[direction]
            node = self.graph.ports[port].node
            element = element_of(self.graph, node)
            if element == NONE:
                gate = self.graph.gates[node]
                if is_rotation(gate.kind) or is_controlled(gate.kind):
                    axis = axis_of(gate.kind, port - gate.port)
                break
            towards_port = times(
                towards_port, inverse(element) if direction == FORWARD else element
            )
        return pushed(towards_port, axis) & AXIS
