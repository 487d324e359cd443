"""Prepares a state from zero: factor by factor, each by the cheapest of several methods."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import Initialize, StatePreparation
from qiskit.quantum_info import Statevector

from qiskit_portmatch._infidelity import left_of
from qiskit_portmatch.graph import PauliForm, Tape
from qiskit_portmatch.pauli import Pauli
from qiskit_portmatch.synthesis._factors import NEGLIGIBLE, factors_of
from qiskit_portmatch.synthesis._isometries import (
    add_isometry,
    add_whole,
    qubits_for,
    schmidt_parts,
)
from qiskit_portmatch.synthesis._small_gates import add_multiplexed, circuit_of, walsh_transform
from qiskit_portmatch.synthesis._sparse_states import sparse_state
from qiskit_portmatch.synthesis._stabilizer_states import append_stabilizer_state

MOST_STATE_QUBITS = 16
SWAP_SHARE = 0.5  # of a gate, for each qubit between the two, since routing shares its swaps


@dataclass
class SynthesisLimits:
    """What a synthesis may use, and how its results are compared."""

    is_late: Callable[[], bool] = lambda: False
    has_map: bool = False  # on which neighbouring qubits of a gate are taken to be near
    pairs_toffolis: bool = True
    budget: float = 0.0  # that is left
    gate_loss: float = inf

    def price(self, circuit: QuantumCircuit) -> float:
        pairs = (
            [circuit.find_bit(q).index for q in step.qubits]
            for step in circuit.data
            if len(step.qubits) == 2
        )
        return sum(1 + self.has_map * SWAP_SHARE * (abs(a - b) - 1) for a, b in pairs)


def amplitudes_of(operation: Any, most_qubits: float = MOST_STATE_QUBITS) -> Any:
    """None unless it prepares a state that is given so, and is not too wide."""
    if (
        not isinstance(operation, StatePreparation | Initialize)
        or operation.num_qubits > most_qubits
    ):
        return None
    values = operation.params
    if len(values) != 2**operation.num_qubits or isinstance(values[0], str):
        return None
    return np.array(values, complex) / np.linalg.norm(values)


def prepared(amplitudes: Any, means: SynthesisLimits) -> tuple[QuantumCircuit, float]:
    """With the infidelity that was spent, which is taken from the budget."""
    amplitudes = np.asarray(amplitudes, complex) / np.linalg.norm(amplitudes)
    best = _exactly(amplitudes, means), 0.0
    for bond in range(qubits_for(len(amplitudes)) // 2) if means.budget else ():
        rough = _truncated(amplitudes, 2**bond)
        if (spent := max(1 - abs(np.vdot(rough, amplitudes)) ** 2, NEGLIGIBLE)) <= means.budget:
            own = _exactly(rough, means), spent
            best = min(best, own, key=lambda one: means.price(one[0]) + one[1] / means.gate_loss)
    means.budget = left_of(means.budget, best[1])
    return best


def by_rotations(amplitudes: Any) -> QuantumCircuit:
    """With many gates, but with no decomposition of a matrix that could round an angle."""
    width = qubits_for(len(amplitudes))
    sizes, phases, circuit = np.abs(amplitudes), np.angle(amplitudes), QuantumCircuit(width)
    for target in range(width):
        (low, high), (first, second) = sizes.reshape(-1, 2).T, phases.reshape(-1, 2).T
        layer, controls = QuantumCircuit(width), range(target + 1, width)
        add_multiplexed(layer, "y", 2 * np.arctan2(high, low), controls, target)
        add_multiplexed(layer, "z", second - first, controls, target)
        circuit.compose(layer, front=True, inplace=True)
        sizes, phases = np.hypot(low, high), (first + second) / 2
    circuit.global_phase = phases[0]
    return circuit


def _exactly(amplitudes: Any, means: SynthesisLimits) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits_for(len(amplitudes)))
    for qubits, factor in factors_of(amplitudes.reshape([2] * circuit.num_qubits).T):
        own, dense = factor.T.ravel(), QuantumCircuit(len(qubits))
        options = [
            one for one in (_as_a_stabilizer_state(own), sparse_state(own)) if one is not None
        ]
        # Past its rank the Schmidt method takes long, and cannot win.
        rank = len(schmidt_parts(own.reshape(2 ** (len(qubits) // 2), -1))[1])
        if all(means.price(one) > max(rank**2 / 2, len(qubits) - 1) for one in options):
            _add_by_schmidt(dense, range(len(qubits)), own, means)
            options.append(dense)
        circuit.compose(min(options, key=means.price), qubits, inplace=True)
    return circuit


def _add_by_schmidt(
    circuit: QuantumCircuit, qubits: Sequence[int], amplitudes: Any, means: SynthesisLimits
) -> None:
    """From the middle outwards (Plesch and Brukner, 2011)."""
    if len(qubits) == 1:
        add_whole(circuit, qubits, amplitudes[:, None], means.is_late)
        return
    middle = len(qubits) // 2
    lower, upper = qubits[middle - 1 :: -1], qubits[middle:]
    left, values, right = schmidt_parts(amplitudes.reshape(-1, 2**middle))
    bond = qubits_for(len(values))
    if bond:
        weights = np.pad(values, (0, 2**bond - len(values)))
        circuit.compose(_exactly(weights, means), upper[:bond], inplace=True)
        circuit.cx(upper[:bond], lower[:bond])
    mirrored = right.reshape([-1] + [2] * middle).T.reshape(2**middle, -1)
    add_isometry(circuit, upper, left, means.is_late)
    add_isometry(circuit, lower, mirrored, means.is_late)


def _as_a_stabilizer_state(amplitudes: Any) -> QuantumCircuit | None:
    width, states = qubits_for(len(amplitudes)), np.arange(len(amplitudes))
    support = np.flatnonzero(np.abs(amplitudes) > NEGLIGIBLE)
    if len(support).bit_count() != 1 or np.ptp(np.abs(amplitudes[support])) > NEGLIGIBLE:
        return None
    rows = []
    for xs in 0, *_basis(support ^ support[0]):
        values = walsh_transform(amplitudes[states ^ xs].conj() * amplitudes)
        found = np.flatnonzero(np.abs(values) > 1 - NEGLIGIBLE)
        for zs in map(int, found[:1]) if xs else _basis(found):
            rows.append(Pauli(xs, zs, round(-2 * np.angle(values[zs]) / np.pi) % 4))
    if len(rows) != width:
        return None
    append_stabilizer_state(form := PauliForm(Tape(width)), rows, None)
    made = Statevector(circuit := circuit_of(form)).data
    circuit.global_phase += (phase := np.angle(np.vdot(made, amplitudes)))
    return circuit if np.linalg.norm(made * np.exp(1j * phase) - amplitudes) < NEGLIGIBLE else None


def _basis(vectors: Any) -> list[int]:
    basis = []
    while vectors.any():
        basis.append(int(vectors.max()))
        vectors = np.minimum(vectors, vectors ^ basis[-1])
    return basis


def _truncated(amplitudes: Any, bond: int) -> Any:
    """To a matrix product state."""
    for cut in range(1, qubits_for(len(amplitudes))):
        left, values, right = schmidt_parts(amplitudes.reshape(2**cut, -1))
        amplitudes = (left[:, :bond] * values[:bond] @ right[:bond]).ravel()
    return amplitudes / np.linalg.norm(amplitudes)
