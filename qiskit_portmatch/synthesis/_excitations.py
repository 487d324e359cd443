"""Excitations: Pauli rotations that flip the same qubits, and so share their gates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, product
from math import pi

from qiskit_portmatch.graph import AngleValue, PauliForm, Tape, weighted_sum
from qiskit_portmatch.pauli import (
    PAULI_KINDS,
    Frame,
    Pauli,
    append_rotation,
    axis_of,
    controlled_kind,
    final_operations,
    members,
    straightened,
)
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS, X, Y, Z

MOST_ROTATIONS = 4096  # that the frame router takes at once
LEAST_TERMS = 32  # of a triple excitation. The frame router does better with fewer.
MOST_GRAY_CONTROLS = 4  # with more, two halves take fewer gates

Rotation = tuple[Pauli, AngleValue]
Control = tuple[int, int]  # a wire, and the state that it must have
Turn = tuple[int, int, AngleValue]  # the wires whose parity reverses it, its axis and its angle


def at_the_input(form: PauliForm) -> tuple[list[Rotation], PauliForm] | None:
    """Its rotations, and all that then follows. None if a foreign gate stands among them."""
    gates, frame, rotations = form.records(), Frame(form.wire_count), []
    final = final_operations(form)
    rest = [index for index, gate in enumerate(gates) if index in final or not gate[2]]
    if len(gates) - len(rest) > MOST_ROTATIONS:
        return None
    for kind, wires, angles in (gate for index, gate in enumerate(gates) if index not in final):
        if kind not in PAULI_KINDS:
            return None
        if angles:
            rotations.append((frame.image(wires[0], axis_of(kind, 0)), angles[0]))
        else:
            frame.apply((kind, wires, angles))
    following = form.select(rest)
    following.shift_phase(form.global_phase())
    return rotations, following


def with_excitations_gathered(form: PauliForm) -> PauliForm | None:
    """None unless it has an excitation of rank three or more, and gains.

    Strings that flip 2k qubits take 2^(2k - 1) + 4k - 3 gates (Magoulas and Evangelista, 2023).
    Those of one excitation are a controlled rotation, which takes fewer.
    """
    if (parts := at_the_input(form)) is None:
        return None
    # With their Y factors alike in parity, Paulis that flip the same qubits commute.
    runs = [
        list(run)
        for _, run in groupby(
            parts[0], lambda one: (one[0].xs, (one[0].xs & one[0].zs).bit_count() % 2)
        )
    ]
    if not any(run[0][0].xs and len(run) >= LEAST_TERMS for run in runs):
        return None
    out = PauliForm(Tape(form.wire_count))
    for run in runs:
        if run[0][0].xs:
            _append_run(out, run)
        for pauli, angle in () if run[0][0].xs else run:
            append_rotation(out, pauli.axes(), weighted_sum([(angle, pauli.sign)]))
    out.extend(parts[1])
    out = straightened(out)
    return out if out.count(2) < form.count(2) else None


def _append_run(out: PauliForm, run: Sequence[Rotation]) -> None:
    """A fan of CX gates leaves one qubit flipped, by an angle that depends on the others."""
    *others, pivot = members(flips := run[0][0].xs)
    terms = []
    for pauli, angle in run:
        own = Pauli(1, (pauli.zs & flips).bit_count() % 2, pauli.quarters)
        terms.append((pauli.zs & ~(1 << pivot), weighted_sum([(angle, own.sign)])))
    terms.sort(key=lambda term: _gray_rank(term[0] & flips))
    if controls := _controls_of(terms, others):
        string, angle = terms[0]
        whole = weighted_sum([(angle, len(terms))])
        turns = list(_controlled_rotation(controls, own.axis(0), whole, string))
    else:
        turns = [(parity, own.axis(0), angle) for parity, angle in terms]
    for other in reversed(others):
        out.append(controlled_kind(Z, X), (pivot, other))
    held = 0
    for parity, axis, angle in turns:
        for wire in members(held ^ parity):
            out.append(controlled_kind(Z, Z), (wire, pivot))
        out.append(ROTATION_KINDS[axis], (pivot,), (angle,))
        held = parity
    for wire in sorted(members(held), key=others.__contains__):
        out.append(controlled_kind(Z, Z), (wire, pivot))
    for other in others:
        out.append(controlled_kind(Z, X), (pivot, other))


def _controls_of(terms: Sequence[tuple[int, AngleValue]], wires: list[int]) -> list[Control]:
    """Those of the one basis state on which the terms add up, if they cancel on all the others."""
    string, first = terms[0]
    angles = {parity ^ string: angle for parity, angle in terms}
    mask = sum(1 << wire for wire in wires)
    if not len(terms) == len(angles) == 2 ** len(wires) or any(one & ~mask for one in angles):
        return []
    ones = sum(1 << wire for wire in wires if angles[1 << wire] != first)
    for parity, angle in angles.items():
        if angle != weighted_sum([(first, (-1) ** (parity & ones).bit_count())]):
            return []
    return [(wire, ones >> wire & 1) for wire in wires]


def _controlled_rotation(
    controls: Sequence[Control], axis: int, angle: AngleValue, string: int = 0
) -> Iterator[Turn]:
    """Many controls go in halves, each of which twice reverses a quarter of the rotation."""
    if len(controls) <= MOST_GRAY_CONTROLS:
        for rank in range(2 ** len(controls)):
            own = [controls[index] for index in members(rank ^ rank >> 1)]
            share = (-1) ** sum(state for _, state in own) / 2 ** len(controls)
            yield string | sum(1 << wire for wire, _ in own), axis, weighted_sum([(angle, share)])
        return
    halves = controls[: len(controls) // 2], controls[len(controls) // 2 :]
    for flip, (half, share) in product((pi, -pi), zip(halves, (0.25, -0.25), strict=True)):
        yield string, axis, weighted_sum([(angle, share)])
        yield from _controlled_rotation(half, Y if axis == X else X, flip, string)


def _gray_rank(code: int) -> int:
    rank = 0
    while code:
        rank, code = rank ^ code, code >> 1
    return rank
