"""Cuts a Pauli form where foreign operations stand, and wherever it grows too long."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from qiskit_portmatch.graph import PauliForm, Tape, gate_kinds
from qiskit_portmatch.pauli._rotations import Rotations
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS

# The order of rotations takes time and memory that grow with the square of their number.
MOST_ROTATIONS = 4096
ROTATIONS_PER_WIRE = 8  # if that allows more
_ROTATIONS = frozenset(ROTATION_KINDS.values())
PAULI_KINDS = _ROTATIONS.union(range(gate_kinds.FIRST_CLIFFORD, gate_kinds.END_CONTROLLED))


class Segment(NamedTuple):
    form: PauliForm
    foreign: PauliForm  # what follows it


def segments_of(form: PauliForm) -> list[Segment]:
    """Without the phase. What no gate follows, such as a final measurement, comes last."""
    kinds = form.kinds()
    most = max(MOST_ROTATIONS, ROTATIONS_PER_WIRE * len(form.used_wires()))
    rotations = sum(kinds.count(kind) for kind in _ROTATIONS)
    if rotations <= most and PAULI_KINDS.issuperset(kinds):
        return [Segment(form.select(range(len(form))), PauliForm(Tape(form.wire_count)))]
    final, share = final_operations(form), 1 + rotations // (1 + rotations // most)
    own, foreign = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
    earliest, seen = [0] * form.wire_count, 0
    for index, (kind, wires, _) in enumerate(map(form.gate, range(len(form)))):
        if index in final:
            continue
        number = max([seen // share, *(earliest[wire] for wire in wires)])
        is_own = kind in PAULI_KINDS
        (own if is_own else foreign)[number].append(index)
        seen += kind in _ROTATIONS
        for wire in wires:
            earliest[wire] = number + (not is_own)
    numbers = sorted({*own, *foreign}) or [0]
    foreign[numbers[-1]] += sorted(final)
    return [Segment(form.select(own[n]), form.select(foreign[n])) for n in numbers]


def unplaced_rotations(form: PauliForm) -> Rotations:
    """Of a segment's form, with its wires in use numbered in their order."""
    qubits = {wire: qubit for qubit, wire in enumerate(form.used_wires())}
    return Rotations(form, [qubits.get(wire, -1) for wire in range(form.wire_count)], len(qubits))


def final_operations(form: PauliForm) -> set[int]:
    final, followed = set(), set[int]()
    for index in () if PAULI_KINDS.issuperset(form.kinds()) else reversed(range(len(form))):
        kind, wires, _ = form.gate(index)
        if kind not in PAULI_KINDS and followed.isdisjoint(wires):
            final.add(index)
        else:
            followed.update(wires)
    return final


def block_sizes(tape: Tape) -> list[int]:
    """Of the runs of two-qubit gates on one pair."""
    latest, sizes = dict[int, int](), list[int]()
    for first, second in tape.pairs():
        if first not in latest or latest[first] != latest.get(second):
            latest[first] = latest[second] = len(sizes)
            sizes.append(0)
        sizes[latest[first]] += 1
    return sizes
