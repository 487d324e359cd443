"""Circuits for the first columns of a unitary. Its other qubits start at zero."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.synthesis import qs_decomposition
from scipy.linalg import cossin, schur

from qiskit_portmatch.synthesis._factors import NEGLIGIBLE
from qiskit_portmatch.synthesis._fitting import enough_pairs, fewest_fitted
from qiskit_portmatch.synthesis._small_gates import add_multiplexed, add_one_qubit, add_two_qubit

FITTED_QUBITS, TRIES = 3, 3
_YY, _ZZ = np.fliplr(np.diag([-1, 1, 1, -1])), np.array([1, -1, -1, 1])


def qubits_for(count: int) -> int:
    return (count - 1).bit_length()


def schmidt_parts(matrix: Any) -> tuple[Any, Any, Any]:
    """Its singular value decomposition, without the values that are zero."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    rank = np.count_nonzero(values > NEGLIGIBLE * values[0])
    return left[:, :rank], values[:rank], right[:rank]


def add_isometry(
    circuit: QuantumCircuit, qubits: Sequence[int], columns: Any, is_late: Callable[[], bool]
) -> None:
    """As a matrix product: each step finishes one qubit, and hands a bond on to the next few."""
    while len(qubits) > 1:
        count = columns.shape[1]
        rest, values, step = schmidt_parts(columns.reshape(-1, 2 * count))
        reach = 1 + qubits_for(len(values))
        if reach >= len(qubits):
            break
        own = np.zeros((2**reach, count), complex)
        own[: 2 * len(values)] = (values[:, None] * step).reshape(-1, count)
        add_whole(circuit, qubits[:reach], own, is_late)
        qubits, columns = qubits[1:], rest
    add_whole(circuit, qubits, columns, is_late)


def add_whole(
    circuit: QuantumCircuit, qubits: Sequence[int], columns: Any, is_late: Callable[[], bool]
) -> None:
    left, _, right = np.linalg.svd(columns)
    count, matrix = columns.shape[1], left.astype(complex)
    matrix[:, :count] = matrix[:, :count] @ right
    if len(qubits) == 1:
        add_one_qubit(circuit, qubits[0], matrix)
    elif len(qubits) == 2:
        add_two_qubit(
            circuit,
            qubits[0],
            qubits[1],
            matrix if count > 2 else _with_two_gates(matrix, circuit, qubits[0]),
        )
    elif len(qubits) == FITTED_QUBITS and (found := _fit(matrix[:, :count], is_late)):
        circuit.compose(found, qubits, inplace=True)
    elif 2 * count > len(matrix):
        circuit.compose(qs_decomposition(matrix), qubits, inplace=True)
    else:  # one step of that decomposition, of whose first multiplexer only half is needed
        half, (*lower, top) = len(matrix) // 2, qubits
        (if_zero, if_one), angles, (first, _) = cossin(matrix, half, half, separate=True)
        squares, basis = schur(if_zero @ if_one.conj().T, "complex")
        phases = np.angle(squares.diagonal())
        add_isometry(circuit, lower, first[:, :count], is_late)
        add_multiplexed(circuit, "y", 2 * angles, lower, top)
        add_whole(circuit, lower, np.exp(0.5j * phases)[:, None] * basis.conj().T @ if_one, is_late)
        add_multiplexed(circuit, "z", -phases, lower, top)
        add_whole(circuit, lower, basis, is_late)


def _fit(columns: Any, is_late: Callable[[], bool]) -> QuantumCircuit | None:
    edges, most = (
        list(pairwise(range(FITTED_QUBITS))),
        enough_pairs(FITTED_QUBITS, columns.shape[1]),
    )
    return fewest_fitted(columns, edges, most + 1, TRIES, 0, is_late)


def _with_two_gates(matrix: Any, circuit: QuantumCircuit, low: int) -> Any:
    """After a ZZ rotation, which on a zero is a Z rotation (Shende, Markov and Bullock, 2004)."""
    special = matrix / np.linalg.det(matrix) ** 0.25
    plain, turned = (np.trace(special * signs @ _YY @ special.T @ _YY) for signs in (1, _ZZ))
    angle = np.arctan2(-plain.imag, turned.real) / 2
    circuit.rz(2 * angle, low)
    return matrix * np.exp(1j * angle * _ZZ)
