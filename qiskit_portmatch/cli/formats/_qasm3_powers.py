"""OpenQASM 3's `pow`. A fractional one is the principal power, where -1 has the phase +pi."""

from __future__ import annotations

from collections.abc import Iterator
from math import pi
from numbers import Real
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator, random_unitary
from scipy.linalg import schur

from qiskit_portmatch.cli.formats._unrolling import Unroller

# How far rounding may move an eigenvalue: for each gate, for each radian of an angle, and at most.
GATE_ERROR, RADIAN_ERROR, MOST_ERROR = 1e-12, 1e-15, 1e-7


def to_the_power(power: float, circuit: QuantumCircuit) -> QuantumCircuit:
    if power % 1:
        return _principal_power(power, circuit)
    result, circuit = QuantumCircuit(circuit.num_qubits), Unroller().unrolled(circuit)
    unit = circuit if power > 0 else circuit.inverse()
    for digit in f"{int(abs(power)):b}":
        result.compose(result.copy(), inplace=True)
        if digit == "1":
            result.compose(unit, inplace=True)
    return result


def _principal_power(power: float, circuit: QuantumCircuit) -> QuantumCircuit:
    if circuit.parameters:
        raise ValueError(
            "a fractional 'pow' needs constant angles, since its root depends on their values"
        )
    angles = [
        abs(float(one)) for step in circuit.data for one in step.params if isinstance(one, Real)
    ]
    error = min(GATE_ERROR * max(len(circuit), 1) + RADIAN_ERROR * sum(angles), MOST_ERROR)
    # Unlike `eig`, Schur's form gives orthogonal vectors for a repeated eigenvalue.
    triangle, vectors = schur(Operator(circuit).data, output="complex")
    phases = _principal(np.diag(triangle), error)
    root = vectors * np.exp(1j * power * phases) @ vectors.conj().T
    for candidate in _candidates(power, circuit, root, error):
        if np.allclose(Operator(candidate).data, root, rtol=0, atol=_allowance(candidate)):
            return candidate
    # Qiskit's synthesis rounds a matrix that is near a cheaper one, but two generic ones are safe.
    generic = random_unitary(len(root), seed=0).data
    return _synthesised(generic, root @ generic.conj().T)


def _principal(eigenvalues: Any, error: float) -> Any:
    phases = np.angle(eigenvalues)
    return np.where(phases < error - pi, pi, phases)


def _allowance(circuit: QuantumCircuit) -> float:
    """Well within what a power of this power puts down to rounding."""
    return GATE_ERROR * max(len(circuit), 1) / 10


def _candidates(
    power: float, circuit: QuantumCircuit, root: Any, error: float
) -> Iterator[QuantumCircuit]:
    """Circuits that may be the root, the plainest first."""
    yield QuantumCircuit(circuit.num_qubits, global_phase=np.angle(root[0, 0]))
    if len(circuit) == 1 and circuit[0].is_standard_gate():
        for gate in _like(circuit[0].operation, power, error):
            candidate = QuantumCircuit(circuit.num_qubits)
            candidate.append(gate, [circuit.find_bit(qubit).index for qubit in circuit[0].qubits])
            yield Unroller().unrolled(candidate)
    yield _synthesised(root)


def _like(gate: Any, power: float, error: float) -> Iterator[Any]:
    if not gate.params:
        yield gate.power(power)
        return
    angle, *others = map(float, gate.params)
    for share in 1, 0.5:  # of the angle in an eigenvalue's phase: 1 for `p`, and half for `rz`
        phase = float(_principal(np.exp(1j * share * angle), error))
        yield gate.base_class(power * phase / share, *others)


def _synthesised(*matrices: Any) -> QuantumCircuit:
    circuit = QuantumCircuit(len(matrices[0]).bit_length() - 1)
    for matrix in matrices:
        circuit.append(UnitaryGate(matrix), circuit.qubits)
    return Unroller().unrolled(circuit)
