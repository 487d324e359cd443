"""A small matrix under controls. In its eigenbasis only a diagonal needs them."""

from __future__ import annotations

from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlledGate, ControlModifier
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from scipy.linalg import schur

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.synthesis._matrices import diagonal
from qiskit_portmatch.synthesis._small_gates import add_one_qubit, add_two_qubit

MOST_QUBITS, MOST_TARGETS = 6, 2
MOST_ERROR = 1e-9


def in_its_eigenbasis(operation: Any, rival: QuantumCircuit | None) -> QuantumCircuit | None:
    """None unless it is such a matrix, and the rival is likely to take more gates."""
    controls, width = _controls_of(operation), operation.num_qubits
    if not (controls and width <= MOST_QUBITS and 0 < width - controls[0] <= MOST_TARGETS):
        return None
    count, state = controls
    own = 2**width - 2 + 6 * (width - count > 1)
    if rival is not None and sum(2 ** len(step.qubits) - 2 for step in rival.data) <= own:
        return None
    try:
        whole = Operator(operation).data
    except (QiskitError, TypeError):  # it is opaque, or holds a parameter
        return None
    triangle, basis = schur(whole[state :: 2**count, state :: 2**count], output="complex")
    phases = np.ones(2**width, complex)
    phases[state :: 2**count] = np.exp(1j * np.angle(triangle.diagonal()))
    turn = np.kron(basis, np.eye(2**count))
    if np.abs((turn * phases) @ turn.conj().T - whole).max() > MOST_ERROR:
        return None
    circuit = QuantumCircuit(width)
    _add(circuit, count, basis.conj().T)
    circuit.compose(diagonal(phases), inplace=True)
    _add(circuit, count, basis)
    return circuit


def _controls_of(operation: Any) -> tuple[int, int] | None:
    """Their number and state. Qiskit has good ways to control its standard gates."""
    if isinstance(operation, AnnotatedOperation) and operation.modifiers:
        last, base = operation.modifiers[-1], operation.base_op
    elif type(operation) is ControlledGate and operation.label is None:
        last, base = operation, operation.base_gate
    else:
        return None
    is_wanted = (
        isinstance(last, ControlModifier | ControlledGate) and base.name not in gate_kinds.KIND
    )
    return (last.num_ctrl_qubits, last.ctrl_state) if is_wanted else None


def _add(circuit: QuantumCircuit, first: int, matrix: Any) -> None:
    if len(matrix) == 2:
        add_one_qubit(circuit, first, matrix)
    else:
        add_two_qubit(circuit, first, first + 1, matrix)
