"""Fits the one-qubit gates between given CZ gates to a matrix, by Levenberg and Marquardt's method.

The steps are taken here, since a fit must be given up as soon as it stalls or time runs out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from qiskit_portmatch.synthesis._matchgates import XYZ

EXACT = 2e-12  # in the Frobenius norm
MOST_STEPS = 250
QUICK_SIZE = 8  # of a matrix. A larger one takes seconds to fail.
# A fit is given up if so many steps have not taken this share off its distance.
PATIENCE, LEAST_PROGRESS = 12, 0.04
_X, _Y, _Z = range(3)

Pair = tuple[int, int]


def fitted(
    goal: Any, pairs: Sequence[Pair], random: np.random.Generator, is_late: Callable[[], bool]
) -> QuantumCircuit | None:
    """From one random start; None if that fails.

    Args:
        goal: A unitary, or its first columns.
    """
    template = _Template(len(goal).bit_length() - 1, pairs)
    angles, damping = random.uniform(-np.pi, np.pi, len(template.turns) + 1), 1.0
    residual, slopes = template.linearised(angles, goal)
    distances = [np.linalg.norm(residual)]
    while distances[-1] > EXACT:
        is_stuck = (
            len(distances) > PATIENCE
            and distances[-1] > (1 - LEAST_PROGRESS) * distances[-PATIENCE]
        )
        if is_stuck or len(distances) > MOST_STEPS or is_late():
            return None
        normal = slopes @ slopes.T + (damping * distances[-1] + 1e-11) * np.eye(len(angles))
        trial = angles - np.linalg.solve(normal, slopes @ residual)
        own, own_slopes = template.linearised(trial, goal)
        if np.linalg.norm(own) < distances[-1]:
            angles, residual, slopes, damping = trial, own, own_slopes, damping / 3
        else:
            damping *= 4
        distances.append(np.linalg.norm(residual))
    return template.circuit(angles)


class _Template:
    """Three turns on each qubit, and after each CZ two on each of its qubits. Last, a phase."""

    def __init__(self, width: int, pairs: Sequence[Pair]) -> None:
        self._width = width
        self.turns = [(qubit, axis) for qubit in range(width) for axis in (_Z, _Y, _Z)]
        self._pairs = {len(self.turns) + 4 * number: pair for number, pair in enumerate(pairs)}
        self.turns += [(qubit, axis) for pair in pairs for qubit in pair for axis in (_X, _Z)]
        self._paulis = np.array([_pauli(width, *turn) for turn in self.turns])
        self._signs = np.ones((len(self.turns), 1, 2**width))
        for index, (first, second) in self._pairs.items():
            states = np.arange(2**width)
            self._signs[index] = 1 - 2 * (states >> first & states >> second & 1)

    def linearised(self, angles: Any, goal: Any) -> tuple[Any, Any]:
        """The difference from the goal and its slopes, in real numbers, as seen at the input."""
        halves, unit = angles[:-1, None, None] / 2, np.eye(len(goal))
        products = (np.cos(halves) * unit - 1j * np.sin(halves) * self._paulis) * self._signs
        for index in range(1, len(products)):
            products[index] = products[index] @ products[index - 1]
        columns = goal.shape[1]
        slopes = products.conj().transpose(0, 2, 1) @ (self._paulis @ products[:, :, :columns])
        slopes = np.concatenate([-0.5j * slopes, [1j * unit[:, :columns]]])
        residual = unit[:, :columns] - np.exp(-1j * angles[-1]) * products[-1].conj().T @ goal
        return residual.ravel().view(float), slopes.reshape(len(angles), -1).view(float)

    def circuit(self, angles: Any) -> QuantumCircuit:
        circuit = QuantumCircuit(self._width, global_phase=angles[-1])
        for index, (qubit, axis) in enumerate(self.turns):
            if index in self._pairs:
                circuit.cz(*self._pairs[index])
            (circuit.rx, circuit.ry, circuit.rz)[axis](angles[index], qubit)
        return circuit


@cache
def _pauli(width: int, qubit: int, axis: int) -> Any:
    return np.kron(np.eye(2 ** (width - 1 - qubit)), np.kron(XYZ[axis], np.eye(2**qubit)))


def enough_pairs(width: int, columns: int) -> int:
    """Each CZ brings four angles, and as many are needed as a matrix in general has."""
    return max(0, -((3 * width + 1 - columns * (2 ** (width + 1) - columns)) // 4))


def fewest_fitted(
    goal: Any, edges: Sequence[Pair], most: int, tries: int, seed: int, is_late: Callable[[], bool]
) -> QuantumCircuit | None:
    """With up to `most` gates on these edges, and fewer for as long as that succeeds."""
    random, best = np.random.default_rng(seed), None
    enough = enough_pairs(len(goal).bit_length() - 1, goal.shape[1])
    count, failures = min(most, enough + 1), 0
    while count >= 0 and failures < tries and not is_late():
        order = [edges[at] for at in random.permutation(len(edges))]
        pairs = [order[at % len(order)] for at in range(count)]
        for at in range(count) if failures and count < enough and len(edges) > 1 else ():
            pairs[at] = edges[int(random.integers(len(edges)))]
        if found := fitted(goal, pairs, random, is_late):
            best, count, failures = found, count - 1, 0
        else:
            is_costly = best is not None and len(goal) > QUICK_SIZE
            failures += tries if is_costly else 1 if best is None or count < enough else tries // 2
    return best
