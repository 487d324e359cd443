"""Follows each qubit from zero for as long as it is entangled with at most one other.

A gate that one controls from an eigenstate is a Pauli. A block on two needs one CX at most.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qiskit_portmatch.checks import Zeros
from qiskit_portmatch.graph import (
    ANGLE_TOLERANCE,
    GateRecord,
    Linear,
    PauliForm,
    Tape,
    as_linear,
    gate_kinds,
)
from qiskit_portmatch.pauli import (
    PAULI_KINDS,
    append_one_qubit,
    axis_of,
    controlled_kind,
    controlled_matrix,
    straightened,
)
from qiskit_portmatch.pauli.clifford_group import PAULIS, REPRESENTATIVES, ROTATION_KINDS, X, Y, Z

_ZERO = np.array([1.0, 0.0])


@dataclass
class _UnentangledPair:
    starts: dict[int, Any]  # by wire
    state: Any  # with an axis for each
    gates: list[GateRecord] = field(default_factory=list)


def with_unentangled_blocks(form: PauliForm, zeros: Zeros) -> PauliForm:
    """Up to its phase. Args: form: Straightened."""
    tracker = _ProductStateTracker(form.wire_count, zeros.wires.intersection(form.used_wires()))
    for index, tag in enumerate(form.tags()):
        tracker.take(gate := form.gate(index), tag)
        if tag in zeros.resets:
            tracker.states[gate[1][0]] = _ZERO
    for wire in list(tracker.blocks):
        tracker.close(wire)
    return straightened(tracker.out)


class _ProductStateTracker:
    def __init__(self, wire_count: int, zeros: Collection[int]) -> None:
        self.out = PauliForm(Tape(wire_count))
        self.states = dict.fromkeys(sorted(zeros), _ZERO)
        self.blocks: dict[int, _UnentangledPair] = {}  # by each of its wires

    def take(self, gate: GateRecord, tag: int) -> None:
        kind, wires, angles = gate
        if self.states.keys().isdisjoint(wires) and self.blocks.keys().isdisjoint(wires):
            self.out.append(kind, wires, angles, tag)
            return
        is_numeric = kind in PAULI_KINDS and not (angles and isinstance(angles[0], Linear))
        block = self.blocks.get(wires[0])
        if is_numeric and block and block is self.blocks.get(wires[-1]):
            block.gates.append(gate)
            state = block.state if wires[0] == next(iter(block.starts)) else block.state.T
            moved = (_matrix(gate) @ state.reshape(2 ** len(wires), -1)).reshape(2, 2)
            block.state = moved if state is block.state else moved.T
            return
        for wire in wires:
            self.close(wire)
        if is_numeric and len(wires) == 2 and self._is_taken(gate):
            return
        self.out.append(kind, wires, angles, tag)
        for wire in wires:
            state = self.states.pop(wire, None)
            if state is not None and is_numeric and len(wires) == 1:
                self.states[wire] = _matrix(gate) @ state

    def close(self, wire: int) -> None:
        if (block := self.blocks.get(wire)) is None:
            return
        first, second = block.starts
        del self.blocks[first], self.blocks[second]
        left, (large, small), right = np.linalg.svd(block.state)
        is_entangled = small > ANGLE_TOLERANCE
        if not is_entangled:
            self.states |= {first: left[:, 0], second: right[0]}
        if sum(len(wires) == 2 for _, wires, _ in block.gates) <= is_entangled:
            for gate in block.gates:
                self.out.append(*gate)
            return
        for own, (up, down) in block.starts.items():
            append_one_qubit(self.out, own, np.array([np.conj([up, down]), [-down, up]]))
        if is_entangled:
            self.out.append(ROTATION_KINDS[Y], (first,), (2 * np.arctan2(small, large),))
            self.out.append(controlled_kind(Z, X), (first, second))
        append_one_qubit(self.out, first, left)
        append_one_qubit(self.out, second, right.T)

    def _is_taken(self, gate: GateRecord) -> bool:
        """As a Pauli, or as the first gate of a block."""
        kind, wires, _ = gate
        for side, wire in enumerate(wires):
            for sign in (1, -1) if wire in self.states else ():
                state = self.states[wire]
                if abs(PAULIS[axis_of(kind, side)] @ state - sign * state).max() < ANGLE_TOLERANCE:
                    pauli = gate_kinds.FIRST_CLIFFORD + axis_of(kind, 1 - side) * (sign < 0)
                    self.take((pauli, (wires[1 - side],), ()), -1)
                    return True
        if not all(wire in self.states for wire in wires):
            return False
        starts = {wire: self.states.pop(wire) for wire in wires}
        self.blocks |= dict.fromkeys(wires, _UnentangledPair(starts, np.outer(*starts.values())))
        self.take(gate, -1)
        return True


def _matrix(gate: GateRecord) -> Any:
    kind, wires, angles = gate
    if len(wires) == 2:
        return controlled_matrix(axis_of(kind, 0), axis_of(kind, 1))
    if not angles:
        return REPRESENTATIVES[kind - gate_kinds.FIRST_CLIFFORD]
    half = as_linear(angles[0]).constant / 2
    return np.cos(half) * PAULIS[0] - 1j * np.sin(half) * PAULIS[axis_of(kind, 0)]
