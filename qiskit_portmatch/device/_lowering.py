"""Writes a Pauli form in a device's own gates, with few one-qubit gates.

Each wire owes a Clifford, which is paid only as far as the next gate needs: a wire gets a pulse
only where its axis changes, and Paulis are never paid until the end.
"""

from __future__ import annotations

from typing import Any

import cython

from qiskit_portmatch.graph._prices import Prices
from qiskit_portmatch.graph._tape import NativeTape, PauliForm, Tape
from qiskit_portmatch.graph._templates import Templates
from qiskit_portmatch.graph.gate_kinds import KIND
from qiskit_portmatch.pauli._straighten import straightened

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Angle, Entangler
    from qiskit_portmatch.graph._angles import NOT_A_MULTIPLE, PI, TOLERANCE, multiple_of, negated
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.pauli._cliffords import (
        AXIS,
        CLASSES,
        MINUS,
        Z,
        add_clifford,
        axis_of,
        element_of,
        inverse,
        is_controlled,
        is_rotation,
        pulled,
        pushed,
        rotation_element,
        rotation_kind,
        sign_correction,
        times,
    )

T, TDG = KIND["t"], KIND["tdg"]
# Penalties for gates that Qiskit must translate afterwards, and also turn round.
ILLEGAL = 1000
UNCOUPLED = 2000
DEARER = 200  # for each kind of entangler that the cost puts before this one


class Lowering:
    tape: Tape
    out: Tape
    prices: Prices
    words: Templates
    elements: Vec[int]
    costs: Vec[int]
    rotation_kinds: Vec[int]
    eighth_turns: Vec[int]
    entanglers: Vec[Entangler]
    penalties: Vec[int]  # by entangler
    turners: Vec[int]  # by two axes: the cheapest word that turns one to the other, up to sign
    pending: Vec[int]  # by wire
    open_rotations: Vec[int]  # by wire: a rotation that commutes with all written since, or NONE
    next_axes: Vec[int]  # by port: the axis of the next gate on its wire if it is a rotation

    def __init__(self, natives: Any, prices: Prices) -> None:
        self.prices, self.words = prices, natives.words
        for word in range(CLASSES):
            self.elements.push_back(natives.elements[word])
            self.costs.push_back(natives.costs[word])
        for kind in natives.rotation_kinds:
            self.rotation_kinds.push_back(kind)
        for kind in natives.eighth_turns:
            self.eighth_turns.push_back(kind)
        weights = [prices.table.weights.get(entangler.kind, 0) for entangler in natives.entanglers]
        for entangler, weight in zip(natives.entanglers, weights, strict=True):
            self.penalties.push_back(DEARER * sorted(weights).index(weight))
            self.entanglers.push_back(entangler._asdict())
        self.turners.assign(MINUS * MINUS, NONE)
        for word in range(CLASSES):
            for axis in range(MINUS):
                place = axis * MINUS + (pushed(word, axis) & AXIS)
                if (
                    self.turners[place] == NONE
                    or self.costs[word] < self.costs[self.turners[place]]
                ):
                    self.turners[place] = word

    def lower(self, tape: PauliForm) -> NativeTape:
        self.tape, self.out = straightened(tape), Tape(tape.wire_count)
        result = Tape(tape.wire_count)
        with cython.nogil:
            self.look_ahead()
            self.pending.assign(tape.wire_count, 0)
            self.open_rotations.assign(tape.wire_count, NONE)
            for index in range(self.tape.gates.size()):
                self.take(index)
            for wire in range(tape.wire_count):
                self.flush(wire)
            for index in range(self.out.gates.size()):
                result.copy_gate(self.out, index)
                result.drop_last_if_idle()
            result.copy_phase(self.tape)
            result.copy_phase(self.out)
        return NativeTape(result)

    def look_ahead(self) -> None:
        self.next_axes.resize(self.tape.wires.size())
        self.pending.assign(self.tape.wire_count, 0)
        for index in range(self.tape.gates.size() - 1, -1, -1):
            gate = self.tape.gates[index]
            for port in range(gate.port, gate.port + gate.width):
                wire = self.tape.wires[port]
                self.next_axes[port] = self.pending[wire]
                self.pending[wire] = axis_of(gate.kind, 0) if is_rotation(gate.kind) else 0

    def take(self, index: int) -> None:
        gate = self.tape.gates[index]
        wire = self.tape.wires[gate.port]
        element = element_of(self.tape, index)
        if element != NONE:
            self.pending[wire] = times(element, self.pending[wire])
        elif is_rotation(gate.kind):
            angle = self.out.forms.adopt(self.tape.forms, self.tape.angles[gate.angle])
            self.take_rotation(wire, axis_of(gate.kind, 0), angle)
        elif is_controlled(gate.kind):
            self.take_controlled(index)
        else:
            for port in range(gate.port, gate.port + gate.width):
                self.flush(self.tape.wires[port])
            self.out.copy_gate(self.tape, index)

    def turner(self, pending: int, axis: int, native_axis: int) -> int:
        return self.turners[(pulled(pending, axis) & AXIS) * MINUS + (native_axis & AXIS)]

    def rotation_axis(self, pending: int, axis: int) -> int:
        """The native axis of rotation that is cheapest to turn to."""
        best = axis_of(self.rotation_kinds[0], 0)
        for kind in self.rotation_kinds:
            cost = self.costs[self.turner(pending, axis, axis_of(kind, 0))]
            if cost < self.costs[self.turner(pending, axis, best)]:
                best = axis_of(kind, 0)
        return best

    def take_rotation(self, wire: int, axis: int, angle: Angle) -> None:
        native_axis = self.rotation_axis(self.pending[wire], axis)
        self.write_word(self.turner(self.pending[wire], axis, native_axis), wire)
        if pulled(self.pending[wire], axis) & MINUS:
            angle = negated(angle)
        if native_axis != Z or not self.take_eighth_turn(wire, angle):
            self.write_rotation(rotation_kind(native_axis), wire, angle)

    def take_eighth_turn(self, wire: int, angle: Angle) -> bool:
        eighths = multiple_of(angle, PI / 4, TOLERANCE)
        if self.eighth_turns.empty() or eighths == NOT_A_MULTIPLE:
            return False
        kind = self.eighth_turns.back() if eighths & 4 else self.eighth_turns[0]
        sign = 1 if kind == T else -1
        self.write_fixed(kind, wire)
        self.out.add_phase(Angle(-sign * PI / 8, 0))
        rest = rotation_element(Z, Angle(((eighths - sign) & 15) * PI / 4, 0))
        self.pending[wire] = times(self.pending[wire], rest)
        return True

    def take_controlled(self, index: int) -> None:
        best = best_swapped = 0
        least = NONE
        for choice in range(self.entanglers.size()):
            native = self.entanglers[choice]
            for swapped in range(2):
                first, second = (
                    self.tape.wire_of(index, swapped),
                    self.tape.wire_of(index, 1 - swapped),
                )
                cost = self.side_cost(index, swapped, native, 0)
                cost += self.side_cost(index, 1 - swapped, native, 1) + self.penalties[choice]
                if not self.prices.allows_pair(native.kind, first, second):
                    cost = choice + (ILLEGAL if self.prices.couples(first, second) else UNCOUPLED)
                if least == NONE or cost < least:
                    best, best_swapped, least = choice, swapped, cost
        self.write_controlled(index, self.entanglers[best], best_swapped)

    def side_cost(self, index: int, offset: int, native: Entangler, side: int) -> int:
        """The one-qubit gates that a port needs before the native gate, and straight after it."""
        gate = self.tape.gates[index]
        pending = self.pending[self.tape.wires[gate.port + offset]]
        word = self.turner(pending, axis_of(gate.kind, offset), native.axes[side])
        cost = 2 * self.costs[word]
        next_axis = self.next_axes[gate.port + offset]
        if next_axis != 0:
            pending = times(pending, inverse(times(native.after[side], word)))
            cost += self.costs[
                self.turner(pending, next_axis, self.rotation_axis(pending, next_axis))
            ]
        return cost

    def write_controlled(self, index: int, native: Entangler, swapped: int) -> None:
        axes: Any
        kind = self.tape.gates[index].kind
        for side in range(2):
            wire, axis = self.tape.wire_of(index, side ^ swapped), axis_of(kind, side ^ swapped)
            self.write_word(self.turner(self.pending[wire], axis, native.axes[side]), wire)
            axes[side] = pulled(self.pending[wire], axis)
        first, second = self.tape.wire_of(index, swapped), self.tape.wire_of(index, 1 - swapped)
        self.out.add_two(native.kind, first, second)
        self.out.add_phase(Angle(-native.phase, 0))
        for side in range(2):
            wire, axis = second if side else first, native.axes[side]
            correction = sign_correction(axes[side], axes[1 - side], side)
            self.pending[wire] = times(
                self.pending[wire], times(correction, inverse(native.after[side]))
            )
            rotation = self.open_rotations[wire]
            if rotation != NONE and (
                native.after[side] != 0 or self.out.gates[rotation].kind != rotation_kind(axis)
            ):
                self.open_rotations[wire] = NONE

    def write_word(self, word: int, wire: int) -> None:
        for index in range(self.words.starts[word], self.words.starts[word + 1]):
            gate = self.words.gates[index]
            if gate.angle_count:
                self.write_rotation(gate.kind, wire, self.words.angles[gate.angle])
            else:
                self.write_fixed(gate.kind, wire)
        self.pending[wire] = times(self.pending[wire], inverse(self.elements[word]))

    def write_rotation(self, kind: int, wire: int, angle: Angle) -> None:
        rotation = self.open_rotations[wire]
        if rotation != NONE and self.out.gates[rotation].kind == kind:
            place = self.out.gates[rotation].angle
            self.out.angles[place] = self.out.forms.add(self.out.angles[place], angle, 1.0)
        else:
            self.open_rotations[wire] = self.out.gates.size()
            self.out.add_one(kind, wire)
            self.out.add_angle(angle)

    def write_fixed(self, kind: int, wire: int) -> None:
        self.out.add_one(kind, wire)
        self.open_rotations[wire] = NONE

    def flush(self, wire: int) -> None:
        self.write_word(self.pending[wire] % CLASSES, wire)
        add_clifford(self.out, self.pending[wire], wire)
        self.pending[wire], self.open_rotations[wire] = 0, NONE
