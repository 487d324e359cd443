"""Exact circuits for matrices on one and two qubits, and for multiplexed rotations."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitWeylDecomposition

from qiskit_portmatch.graph import ANGLE_TOLERANCE, PauliForm, gate_kinds
from qiskit_portmatch.pauli import axis_of, controlled_matrix
from qiskit_portmatch.pauli.clifford_group import REPRESENTATIVES

_EULER = OneQubitEulerDecomposer("U")
_H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
_Y_TO_Z = np.array([[1, -1j], [-1j, 1]]) / np.sqrt(2)


def weyl(matrix: Any) -> Any:
    """Without a fidelity, by which Qiskit would round angles of up to 1e-4."""
    return TwoQubitWeylDecomposition(matrix.astype(complex), fidelity=None)


def add_one_qubit(circuit: QuantumCircuit, qubit: int, matrix: Any) -> None:
    *angles, phase = _EULER.angles_and_phase(matrix.astype(complex))
    circuit.u(*angles, qubit)
    circuit.global_phase += phase


def add_two_qubit(circuit: QuantumCircuit, low: int, high: int, matrix: Any) -> None:
    """With the fewest CX gates."""

    def add_locals(on_low: Any, on_high: Any) -> None:
        add_one_qubit(circuit, low, on_low)
        add_one_qubit(circuit, high, on_high)

    parts = weyl(matrix)
    a, b, c = parts.a, parts.b, parts.c
    circuit.global_phase += parts.global_phase
    if a < ANGLE_TOLERANCE:
        add_locals(parts.K1r @ parts.K2r, parts.K1l @ parts.K2l)
    elif b < ANGLE_TOLERANCE and pi / 4 - a < ANGLE_TOLERANCE:
        add_locals(_H @ parts.K2r, _H @ parts.K2l)
        circuit.cz(low, high)
        turn = _H @ np.diag([1, -1j])
        add_locals(parts.K1r @ turn * np.exp(0.25j * pi), parts.K1l @ turn)
    elif abs(c) < ANGLE_TOLERANCE:
        add_locals(_Y_TO_Z @ parts.K2r, _Y_TO_Z @ parts.K2l)
        circuit.cx(low, high)
        circuit.rx(-2 * a, low)
        circuit.rz(-2 * b, high)
        circuit.cx(low, high)
        add_locals(parts.K1r @ _Y_TO_Z.conj(), parts.K1l @ _Y_TO_Z.conj())
    else:  # Vatan and Williams, 2004
        add_locals(parts.K2r, np.diag([1, -1j]) @ parts.K2l)
        circuit.cx(high, low)
        circuit.rz(pi / 2 - 2 * c, low)
        circuit.ry(2 * a - pi / 2, high)
        circuit.cx(low, high)
        circuit.ry(pi / 2 - 2 * b, high)
        circuit.cx(high, low)
        add_locals(parts.K1r @ np.diag([1, 1j]) * np.exp(0.25j * pi), parts.K1l)


def circuit_of(form: PauliForm) -> QuantumCircuit:
    """Of a form of Cliffords alone."""
    circuit = QuantumCircuit(form.wire_count, global_phase=form.global_phase())
    for kind, wires, _ in form.records():
        if len(wires) == 1:
            add_one_qubit(circuit, wires[0], REPRESENTATIVES[kind - gate_kinds.FIRST_CLIFFORD])
        else:
            add_two_qubit(
                circuit, wires[1], wires[0], controlled_matrix(axis_of(kind, 0), axis_of(kind, 1))
            )
    return circuit


def walsh_transform(values: Any) -> Any:
    """Entry s is the sum of each entry i times (-1) to the parity of s & i."""
    values = np.asarray(values)
    for bit in range(len(values).bit_length() - 1):
        even, odd = values.reshape(-1, 2, 2**bit).transpose(1, 0, 2)
        values = np.stack([even + odd, even - odd], axis=1).ravel()
    return values


def add_multiplexed(
    circuit: QuantumCircuit, axis: str, angles: Any, controls: Sequence[int], target: int
) -> None:
    """A rotation about Y or Z by the angle that the controls select."""
    add_parity_rotations(circuit, axis, walsh_transform(angles) / len(angles), controls, target)


def add_parity_rotations(
    circuit: QuantumCircuit, axis: str, angles: Any, controls: Sequence[int], target: int
) -> None:
    """Each angle with the sign of its own parity of the controls, in the order of a Gray code."""
    held = 0
    for step in range(len(angles) + 1):
        parity = (step ^ step >> 1) * (step < len(angles))
        if step == len(angles) or abs(angles[parity]) > ANGLE_TOLERANCE / len(angles) ** 0.5:
            for bit in (bit for bit in range(len(controls)) if (held ^ parity) >> bit & 1):
                circuit.cx(controls[bit], target)
            held = parity
            if step < len(angles):
                (circuit.ry if axis == "y" else circuit.rz)(angles[parity], target)
