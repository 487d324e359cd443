"""Writes a rotation about two qubits as one `rzz`, for devices that have that gate."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import cython

from qiskit_portmatch.graph import weighted_sum
from qiskit_portmatch.graph._tape import PauliForm, Tape
from qiskit_portmatch.graph.gate_kinds import KIND

if not cython.compiled:
    from qiskit_portmatch._native import fabs, whole
    from qiskit_portmatch._structs import Angle
    from qiskit_portmatch.graph._angles import PI, negated
    from qiskit_portmatch.pauli._cliffords import (
        MINUS,
        X,
        Z,
        add_clifford,
        add_rotation,
        axis_of,
        controlled_kind,
        element_taking,
        inverse,
        is_controlled,
        is_rotation,
    )

RZZ = KIND["rzz"]


def add_rzz(out: Tape, first: int, axis: int, second: int, other_axis: int, angle: Angle) -> None:
    """The second axis is positive. A number is brought between 0 and π/2, as devices need."""
    if angle.form == 0 and fabs(angle.value) < 1e6:
        # Half a turn about a Pauli is that Pauli times -i.
        turns = whole(angle.value / PI)
        add_rotation(out, axis, first, Angle((turns & 3) * PI, 0))
        add_clifford(out, other_axis * (turns & 1), second)
        angle.value -= turns * PI
        if angle.value < 0:
            angle, axis = negated(angle), axis ^ MINUS
        angle.value = min(angle.value, PI / 2)
    on_first, on_second = element_taking(axis, Z, 0, 0), element_taking(other_axis, Z, 0, 0)
    add_clifford(out, on_first, first)
    add_clifford(out, on_second, second)
    out.add_two(RZZ, first, second)
    out.add_angle(angle)
    add_clifford(out, inverse(on_first), first)
    add_clifford(out, inverse(on_second), second)


def with_rzz(
    form: PauliForm, is_native: Callable[[int, int, bool], bool], symbolic: Collection[Any] | None
) -> PauliForm:
    """A straightened form in which each rotation between twin gates is one `rzz`.

    Args:
        is_native: Of two wires, and whether the angle has a symbol.
        symbolic: The only angles with a symbol that an `rzz` may have; None for any.
    """
    sandwiches, out = find_sandwiches(form, is_native), Tape(form.wire_count)
    sandwiches = {at: twins for at, twins in sandwiches.items() if sign_for(form, at, symbolic)}
    twins = set().union(*sandwiches.values())
    for index in range(form.gates.size()):
        gate = form.gates[index]
        if index not in sandwiches and gate.kind != RZZ:
            if index not in twins:
                out.copy_gate(form, index)
            continue
        wire, angle = form.wire_of(index, 0), out.forms.adopt(form.forms, form.angles[gate.angle])
        if gate.kind == RZZ:
            axis, other, other_axis = Z, form.wire_of(index, 1), Z
        else:
            pair, axis = sandwiches[index][0], axis_of(gate.kind, 0)
            side = 1 if form.wire_of(pair, 0) == wire else 0
            other, other_axis = form.wire_of(pair, side), axis_of(form.gates[pair].kind, side)
        sign = sign_for(form, index, symbolic)
        if sign > 0:
            add_rzz(out, wire, axis, other, other_axis, angle)
        elif sign < 0:
            add_rzz(out, wire, axis ^ MINUS, other, other_axis, negated(angle))
        else:
            out.add_two(controlled_kind(Z, X), other, wire)
            add_rotation(out, Z, wire, angle)
            out.add_two(controlled_kind(Z, X), other, wire)
    out.copy_phase(form)
    return PauliForm(out)


def sign_for(form: Tape, index: int, symbolic: Collection[Any] | None) -> int:
    """With which a rotation's angle may be that of an `rzz`; 0 if with neither."""
    value = form.gate(index)[2][0]
    if symbolic is None or not isinstance(value, tuple) or value in symbolic:
        return 1
    return -1 if weighted_sum([(value, -1.0)]) in symbolic else 0


def find_sandwiches(
    form: Tape, is_native: Callable[[int, int, bool], bool]
) -> dict[int, tuple[int, int]]:
    """By rotation, twin gates between which it is the only one that they do not commute with."""
    sandwiches: dict[int, tuple[int, int]] = {}
    opened: dict[int, int] = {}  # by wire: its last gate but for rotations, if that is controlled
    fillings: dict[int, list[int]] = {}
    for index in range(form.gates.size()):
        kind, wires = form.gates[index].kind, form.gate(index)[1]
        first = opened.get(wires[0], -1) if wires else -1
        if is_rotation(kind):
            if first >= 0 and axis_of(kind, 0) != axes_of(form, first)[wires[0]]:
                fillings[first].append(index)
            continue
        is_open = [opened.pop(wire, -1) for wire in wires] == [first] * 2 and first >= 0
        if not is_controlled(kind):
            continue
        if is_open and len(fillings[first]) == 1 and axes_of(form, first) == axes_of(form, index):
            rotation = fillings[first][0]
            if is_native(wires[0], wires[1], isinstance(form.gate(rotation)[2][0], tuple)):
                sandwiches[rotation] = first, index
                continue
        opened |= dict.fromkeys(wires, index)
        fillings[index] = []
    return sandwiches


def axes_of(form: Tape, index: int) -> dict[int, int]:
    kind, wires, _ = form.gate(index)
    return {wires[0]: axis_of(kind, 0), wires[1]: axis_of(kind, 1)}
