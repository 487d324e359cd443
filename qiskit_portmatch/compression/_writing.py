"""Writes an ansatz as a circuit."""

from __future__ import annotations

from math import atan2

import numpy as np
from qiskit import QuantumCircuit

from qiskit_portmatch.compression._ansatz import Ansatz, matrices_of
from qiskit_portmatch.synthesis import add_one_qubit, add_two_qubit

_AFTER_CZ = np.diag([1, -1j])  # on both qubits, to make a quarter turn about ZZ


def circuit_of(ansatz: Ansatz) -> QuantumCircuit:
    """On its sites, and up to phase."""
    circuit, matrices = QuantumCircuit(ansatz.size), matrices_of(ansatz.turns)
    owed, following = matrices[: ansatz.size], matrices[ansatz.size :].reshape(-1, 2, 2, 2)
    for gate, matrix in enumerate(ansatz.interactions()):
        a, b = pair = ansatz.pairs[gate].tolist()
        if ansatz.free[gate] and not ansatz.layers[gate]:
            state = matrix @ np.kron(owed[a, :, 0], owed[b, :, 0])
            left, values, right = np.linalg.svd(state.reshape(2, 2))
            circuit.ry(2 * atan2(values[1], values[0]), a)
            circuit.cx(a, b)
            owed[pair] = following[gate] @ [left, right.T]
            continue
        for site in pair:
            add_one_qubit(circuit, site, owed[site])
        owed[pair] = following[gate]
        if not ansatz.free[gate]:
            circuit.cz(a, b)
            owed[pair] = owed[pair] @ _AFTER_CZ
        elif ansatz.free[gate] == 1:
            circuit.rzz(-2 * ansatz.angles[gate, 0], a, b)
        else:
            add_two_qubit(circuit, a, b, matrix)
    for site, matrix in enumerate(owed):
        add_one_qubit(circuit, site, matrix)
    return circuit
