"""Pauli evolutions: terms that flip the same qubits go together, and share their gates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from itertools import groupby
from typing import Any

from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter

from qiskit_portmatch.graph import AngleValue, PauliForm, Tape, weighted_sum
from qiskit_portmatch.pauli import (
    Frame,
    Pauli,
    append_rotation,
    axis_of,
    controlled_kind,
    members,
    straightened,
)
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS, X, Z
from qiskit_portmatch.routing import PAULI_KINDS, final_operations

MOST_ROTATIONS = 4096  # that the frame router takes at once
LEAST_TERMS = 32  # of a triple excitation. The frame router does better with fewer.

Rotation = tuple[Pauli, AngleValue]


def in_a_good_order(gate: Any) -> PauliEvolutionGate | None:
    """None unless its formula has `preserve_order=False`."""
    formula = gate.synthesis if isinstance(gate, PauliEvolutionGate) else None
    if not isinstance(formula, SuzukiTrotter) or formula.preserve_order:
        return None
    if not isinstance(operator := gate.operator, SparsePauliOp) or operator.size < 3:
        return None
    groups = defaultdict(list)
    for term, (xs, zs) in enumerate(zip(operator.paulis.x, operator.paulis.z, strict=True)):
        groups[tuple((xs if xs.any() else zs).nonzero()[0].tolist())].append(term)
    layers: list[tuple[set[int], list[int]]] = []  # of groups on different qubits
    for qubits, terms in sorted(groups.items()):
        busy = set(qubits if len(qubits) <= 2 else range(gate.num_qubits))
        if not (free := [layer for layer in layers if layer[0].isdisjoint(busy)]):
            layers += (free := [(set(), [])])
        free[0][0].update(busy)
        free[0][1].extend(terms)
    formula = copy(formula)
    formula.preserve_order = True
    return PauliEvolutionGate(
        operator[[term for _, terms in layers for term in terms]], gate.time, synthesis=formula
    )


def at_the_input(form: PauliForm) -> tuple[list[Rotation], PauliForm] | None:
    """Its rotations, and all that then follows. None if a foreign gate stands among them."""
    gates, frame, rotations = form.records(), Frame(form.wire_count), []
    final = final_operations(gates)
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

    One of rank k takes 2^(2k - 1) + 4k - 3 gates (Magoulas and Evangelista, 2023).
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
    """A fan of CX gates leaves one qubit flipped, under parities in the order of a Gray code."""
    *others, pivot = members(flips := run[0][0].xs)
    for other in reversed(others):
        out.append(controlled_kind(Z, X), (pivot, other))
    held = 0
    for pauli, angle in sorted(run, key=lambda one: _gray_rank(one[0].zs & flips & ~(1 << pivot))):
        own = Pauli(1, (pauli.zs & flips).bit_count() % 2, pauli.quarters)
        for wire in members((held ^ pauli.zs) & ~(1 << pivot)):
            out.append(controlled_kind(Z, Z), (wire, pivot))
        out.append(ROTATION_KINDS[own.axis(0)], (pivot,), (weighted_sum([(angle, own.sign)]),))
        held = pauli.zs
    for wire in sorted(members(held & ~(1 << pivot)), key=others.__contains__):
        out.append(controlled_kind(Z, Z), (wire, pivot))
    for other in others:
        out.append(controlled_kind(Z, X), (pivot, other))


def _gray_rank(code: int) -> int:
    rank = 0
    while code:
        rank, code = rank ^ code, code >> 1
    return rank
