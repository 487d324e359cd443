"""Undoes a routing. A swap is a Clifford, so it is found whatever gates it was written in."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from qiskit_portmatch.graph import Tape, gate_kinds
from qiskit_portmatch.pauli import axis_of, straightened
from qiskit_portmatch.pauli.clifford_group import CLASSES, PAULIS, REPRESENTATIVES
from qiskit_portmatch.routing._placement import Placement, Routed

# A swap is three controlled gates, or six where each native gate lifts to two.
SWAP_LENGTHS = (3, 6)
_SWAP = np.eye(4)[[0, 2, 1, 3]]

_Axes = tuple[int, int]  # of a controlled gate, on the lower wire first


def without_swaps(form: Tape, size: int) -> Routed:
    """A Pauli form on `size` qubits with each swap left out, and what follows it renamed."""
    form = straightened(form, False)
    gates = form.records()
    runs: dict[int, list[tuple[int, _Axes]]] = {}  # by wire: the latest gates, all on one pair
    swaps: dict[int, tuple[int, int, float]] = {}  # by their last gate
    dropped: set[int] = set()
    for index, (kind, wires, _) in enumerate(gates):
        if not gate_kinds.FIRST_CONTROLLED <= kind < gate_kinds.END_CONTROLLED:
            for wire in wires:
                runs.pop(wire, None)
            continue
        first, second = wires
        run = runs.get(first)
        if run is None or run is not runs.get(second):
            run = runs[first] = runs[second] = []
        run.append((index, (axis_of(kind, first > second), axis_of(kind, first < second))))
        for length in SWAP_LENGTHS:
            if len(run) >= length and (swap := _as_swap(tuple(a for _, a in run[-length:]))):
                dropped.update(member for member, _ in run[-length:])
                swaps[index] = swap
                run.clear()

    out, holders = Tape(form.wire_count), list(range(form.wire_count))
    out.shift_phase(form.global_phase())
    for index, ((kind, wires, angles), tag) in enumerate(zip(gates, form.tags(), strict=True)):
        if index not in dropped:
            out.append(kind, [holders[wire] for wire in wires], angles, tag)
        elif index in swaps:
            (low, high), (on_low, on_high, phase) = sorted(wires), swaps[index]
            out.append(gate_kinds.FIRST_CLIFFORD + on_low, [holders[low]])
            out.append(gate_kinds.FIRST_CLIFFORD + on_high, [holders[high]])
            out.shift_phase(phase)
            holders[low], holders[high] = holders[high], holders[low]
    return Routed(straightened(out), Placement(list(range(size)), holders[:size]))


@cache
def _as_swap(gates: tuple[_Axes, ...]) -> tuple[int, int, float] | None:
    """A Clifford for each wire and a phase, if these and then a swap equal the gates."""
    matrix = np.eye(4)
    for low, high in gates:
        both = np.kron(PAULIS[0] - PAULIS[low], PAULIS[0] - PAULIS[high])
        matrix = (np.eye(4) - both / 2) @ matrix
    overlaps = _local_cliffords().conj() @ (_SWAP @ matrix).ravel() / 4
    best = int(np.abs(overlaps).argmax())
    if abs(overlaps[best]) < 0.99:
        return None
    return *divmod(best, CLASSES), round(np.angle(overlaps[best]) * 4 / np.pi) * np.pi / 4


@cache
def _local_cliffords() -> Any:
    return np.einsum("aij,bkl->abikjl", REPRESENTATIVES, REPRESENTATIVES).reshape(-1, 16)
