"""Undoes a routing. A swap is a Clifford, so it is found whatever gates it was written in."""

from __future__ import annotations

from functools import cache

import cython
import numpy as np

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._tape import PauliForm, Tape
from qiskit_portmatch.pauli import SWAP, controlled_matrix, local_parts, straightened
from qiskit_portmatch.places import Relocation, Routed

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.pauli._cliffords import axis_of, is_controlled

# A swap is three controlled gates, or six where each native gate lifts to two.
SWAP_LENGTHS = (3, 6)

_Axes = tuple[int, int]  # of a controlled gate, on the lower wire first
_Swap = tuple[int, int, float]


def without_swaps(form: PauliForm, size: int) -> Routed:
    """A Pauli form on `size` qubits with each swap left out, and what follows it renamed."""
    out, holders = _elided(straightened(form, False))
    return Routed(straightened(PauliForm(out)), Relocation(list(range(size)), holders[:size]))


def swap_gates(form: Tape) -> dict[int, bool]:
    """Of a straightened form: each gate that is part of a swap, and whether it is the last."""
    is_dropped: Vec[bool]
    swaps = _swaps_in(form, is_dropped)
    return {index: index in swaps for index in range(form.gates.size()) if is_dropped[index]}


def _swaps_in(form: Tape, is_dropped: Vec[bool]) -> dict[int, _Swap]:
    """By their last gate. All of their gates are marked as dropped."""
    formers: Vec[int]  # by gate: the controlled gate just before it on both of its wires
    latest: Vec[int]  # by wire: its latest gate, if that may be part of a swap
    latest.assign(form.wire_count, NONE)
    is_dropped.assign(form.gates.size(), False)
    swaps = {}
    for index in range(form.gates.size()):
        _follow(form, index, formers, latest)
        swap = None if formers[index] == NONE else _swap_ending_at(form, index, formers)
        if swap is not None:
            member, (length, swaps[index]) = index, swap
            for _ in range(length):
                is_dropped[member], member = True, formers[member]
            latest[form.wire_of(index, 0)] = NONE
    return swaps


def _elided(form: Tape) -> tuple[Tape, list[int]]:
    is_dropped: Vec[bool]
    holders: Vec[int]
    swaps = _swaps_in(form, is_dropped)
    out = Tape(form.wire_count)
    out.copy_phase(form)
    for index in range(form.wire_count):
        holders.push_back(index)
    for index in range(form.gates.size()):
        if not is_dropped[index]:
            out.copy_head(form, index)
            for offset in range(form.gates[index].width):
                out.add_wire(holders[form.wire_of(index, offset)])
        elif index in swaps:
            low, high = sorted((form.wire_of(index, 0), form.wire_of(index, 1)))
            on_low, on_high, phase = swaps[index]
            out.add_one(gate_kinds.FIRST_CLIFFORD + on_low, holders[low])
            out.add_one(gate_kinds.FIRST_CLIFFORD + on_high, holders[high])
            out.shift_phase(phase)
            holders[low], holders[high] = holders[high], holders[low]
    return out, [holders[index] for index in range(form.wire_count)]


def _follow(form: Tape, index: int, formers: Vec[int], latest: Vec[int]) -> None:
    gate, former = form.gates[index], NONE
    if (
        is_controlled(gate.kind)
        and latest[form.wire_of(index, 0)] == latest[form.wire_of(index, 1)]
    ):
        former = latest[form.wire_of(index, 0)]
    formers.push_back(former)
    for offset in range(gate.width):
        latest[form.wire_of(index, offset)] = index if is_controlled(gate.kind) else NONE


def _swap_ending_at(form: Tape, index: int, formers: Vec[int]) -> tuple[int, _Swap] | None:
    """With its length."""
    axes: list[_Axes] = []
    member = index
    for length in SWAP_LENGTHS:
        while len(axes) < length:
            if member == NONE:
                return None
            kind = form.gates[member].kind
            is_turned = form.wire_of(member, 0) > form.wire_of(member, 1)
            axes.insert(0, (axis_of(kind, is_turned), axis_of(kind, not is_turned)))
            member = formers[member]
        if swap := _as_swap(tuple(axes)):
            return length, swap
    return None


@cache
def _as_swap(gates: tuple[_Axes, ...]) -> _Swap | None:
    """A Clifford for each wire and a phase, if these and then a swap equal the gates."""
    matrix = np.eye(4)
    for low, high in gates:
        matrix = controlled_matrix(low, high) @ matrix
    return local_parts(SWAP @ matrix)
