"""Compares two networks of matchgates, of any width, by how they rotate the Majorana modes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli

from qiskit_portmatch.verification.methods._mode_angles import AngleRange, worst_angle

SURE = 1e-8
_AXES = np.array([Pauli(label).to_matrix() for label in "XYZ"])
_MODES = np.array([Pauli(label).to_matrix() for label in ("IX", "IY", "XZ", "YZ")])


class Difference(NamedTuple):
    flaw: float  # how far a gate is from a matchgate, or an order from a lawful one
    gap: float  # between the rotations, which is zero if they do the same
    angle: AngleRange  # between the outputs, for the worst input
    states: dict[int, Any]  # of the qubits that are known afterwards
    needs_readout: bool  # whether they agree only once every qubit is measured


def difference(
    old: QuantumCircuit,
    new: QuantumCircuit,
    axes: Any,
    line: Sequence[int],
    ends: Sequence[int],
    states: Mapping[int, Any],
) -> Difference:
    """Args:
    axes: The Z of each qubit at the start. They are a hint, and wrong ones show as a flaw.
    line: The qubits in the order in which `new` joins them; `old` joins them in their own.
    ends: Where each qubit of `old` ends in `new`.
    states: Of the qubits that are known at the start.
    """
    qubits, starts, known = range(old.num_qubits), [*map(_frame, axes)], []
    for qubit, state in states.items():
        starts[qubit] = starts[qubit][:, np.argsort(-np.abs(state.conj() @ starts[qubit]))]
        known += [qubit] * bool(abs(state.conj() @ starts[qubit][:, 1]) < SURE)
    sides = _Side(old, qubits, starts, known), _Side(new, line, starts, known)
    frames, bits = sides[0].frames, [sides[1].bit(end) for end in ends]
    for qubit, end in enumerate(ends):  # a known qubit passes others freely only as a zero
        if bits[qubit]:
            own = sides[1].frames[end][:, int(bits[qubit] < 0)]
            frames[qubit], former = (
                frames[qubit][:, np.argsort(-np.abs(own.conj() @ frames[qubit]))],
                frames[qubit],
            )
            sides[0].turn(qubit, frames[qubit].conj().T @ former)
        sides[1].turn(end, frames[qubit].conj().T @ sides[1].frames[end])
    (first, first_free), (second, second_free) = (
        sides[0].invariants(qubits),
        sides[1].invariants(ends),
    )
    is_moved = _is_reordered([line.index(ends[qubit]) for qubit in qubits if not bits[qubit]])
    flaw = sides[0].flaw + sides[1].flaw + _is_reordered([q for q in line if q not in known])
    signs = (
        _signs(first * second, (first_free * second_free).sum(1))
        if is_moved
        else np.ones(len(first))
    )
    second, second_free = signs[:, None] * second * signs, signs[:, None] * second_free
    gap = (
        np.linalg.norm(first - second) ** 2 / 8 + np.linalg.norm(first_free - second_free) ** 2 / 2
    )
    angle = worst_angle((first, first_free), (second, second_free))
    flaw += is_moved * sum(np.abs(frame).min() for frame in frames)
    after = {qubit: frames[qubit][:, 0] for qubit in qubits if bits[qubit]}
    return Difference(flaw, gap**0.5, angle, after, is_moved)


class _Side:
    def __init__(
        self,
        circuit: QuantumCircuit,
        line: Sequence[int],
        starts: Sequence[Any],
        known: Sequence[int],
    ) -> None:
        self.frames, self.flaw, self._known = list(starts), 0.0, known
        self._places = {qubit: place for place, qubit in enumerate(line)}
        self._rotation = np.eye(2 * len(line))[:, self._rows(range(len(line)))]
        for on, matrix in _blocks(circuit, self._places):
            if len(on) == 1:
                self.frames[on[0]] = matrix @ self.frames[on[0]]
            else:
                self._take(on, matrix)

    def turn(self, qubit: int, matrix: Any) -> None:
        """By a one-qubit gate that keeps Z or flips it, and so flips the strings that pass it."""
        own, row = _rotation_of(matrix, _AXES), 2 * self._places[qubit]
        self.flaw += np.abs(own[2, :2]).max()
        self._rotation[row : row + 2] = own[:2, :2] @ self._rotation[row : row + 2]
        self._rotation[row + 2 :] *= np.sign(own[2, 2])

    def invariants(self, qubits: Sequence[int]) -> tuple[Any, Any]:
        """The covariance that the known inputs make, and the images of the other inputs' modes."""
        own = self._rotation[self._rows(qubits)].reshape(len(self._rotation), -1, 2)
        half = own[:, self._known, 0] @ own[:, self._known, 1].T
        return half - half.T, np.delete(own, self._known, 1).reshape(len(own), -1)

    def bit(self, qubit: int) -> int:
        """1 or -1 if it is surely its frame's zero or one, and else 0."""
        covariance, free = self.invariants(range(len(self._places)))
        rows = slice(2 * qubit, 2 * qubit + 2)
        doubt = np.linalg.norm(np.delete(covariance[rows], rows, 1)) + np.linalg.norm(free[rows])
        return round(covariance[2 * qubit, 2 * qubit + 1]) * int(doubt < SURE)

    def _take(self, on: Sequence[int], matrix: Any) -> None:
        """The parity of the two qubits shows their new frames."""
        low, high = on
        matrix = matrix @ np.kron(self.frames[high], self.frames[low])
        parity = (matrix * [1, -1, -1, 1] @ matrix.conj().T).reshape(2, 2, 2, 2)
        left, _, right = np.linalg.svd(np.einsum("abcd,ica,jdb->ij", parity, _AXES, _AXES).real)
        self.frames[high], self.frames[low] = _frame(left[:, 0]), _frame(right[0])
        matrix = np.kron(self.frames[high], self.frames[low]).conj().T @ matrix
        own, rows = _rotation_of(matrix, _MODES), self._rows(on)
        self.flaw += np.abs(own @ own.T - np.eye(4)).max() + np.abs(matrix[::3, 1:3]).max()
        self.flaw += self._places[high] - self._places[low] != 1
        self._rotation[rows] = own @ self._rotation[rows]

    def _rows(self, qubits: Sequence[int]) -> list[int]:
        return [2 * self._places[qubit] + half for qubit in qubits for half in (0, 1)]


def _blocks(circuit: QuantumCircuit, places: Mapping[int, int]) -> Iterator[tuple[list[int], Any]]:
    """Lone one-qubit gates, and runs on a pair with its qubits in the order of the line."""
    blocks, latest = list[tuple[list[int], list[Any]]](), dict[int, Any]()
    for step in circuit.data:
        on, matrix = [circuit.find_bit(qubit).index for qubit in step.qubits], step.matrix
        if on[0] not in latest or latest[on[0]] is not latest.get(on[-1]):
            blocks.append((sorted(on, key=places.__getitem__), []))
            latest |= dict.fromkeys(on, blocks[-1])
        block = latest[on[0]]
        if len(on) < len(block[0]):
            matrix = (
                np.kron(np.eye(2), matrix) if on[0] == block[0][0] else np.kron(matrix, np.eye(2))
            )
        elif on != block[0]:
            matrix = matrix[[0, 2, 1, 3]][:, [0, 2, 1, 3]]
        block[1].append(matrix)
    return ((on, reduce(np.matmul, matrices[::-1])) for on, matrices in blocks)


def _frame(axis: Any) -> Any:
    return np.linalg.eigh(-np.tensordot(axis, _AXES, 1))[1]


def _rotation_of(matrix: Any, operators: Any) -> Any:
    images = matrix @ operators @ matrix.conj().T
    return np.tensordot(operators.conj(), images, ((1, 2), (1, 2))).real / len(matrix)


def _is_reordered(places: list[int]) -> bool:
    return places != sorted(places)


def _signs(couplings: Any, fields: Any) -> Any:
    """For each qubit's two modes, the sign that agrees best. A measurement does not see it."""
    width = len(fields) // 2
    couplings, fields = (
        couplings.reshape(width, 2, width, 2).sum((1, 3)),
        fields.reshape(-1, 2).sum(1),
    )
    signs = np.zeros(width)
    for _ in range(width):
        pull = fields + couplings @ signs
        qubit = np.argmax(np.where(signs, -1, np.abs(pull)))
        signs[qubit] = np.sign(pull[qubit]) or 1
    return np.repeat(signs, 2)
