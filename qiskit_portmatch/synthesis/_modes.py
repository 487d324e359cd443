"""Matchgates as rotations of Majorana modes, two for each qubit, and such a rotation as few gates.

A gate is its place on the line, and the rotation of the four modes of that qubit and the next.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from qiskit_portmatch.synthesis._matchgates import XYZ

ZERO = 1e-10
_X, _Y, _Z = XYZ
_MODES = np.array(
    [np.kron(np.eye(2), _X), np.kron(np.eye(2), _Y), np.kron(_X, _Z), np.kron(_Y, _Z)]
)
_AFTER = np.array(
    [np.kron(mode, np.eye(4)) @ np.kron(np.eye(4), other.T) for mode in _MODES for other in _MODES]
)

Matchgate = tuple[int, Any]


def rotation_of(matrix: Any) -> Any:
    """It is orthogonal only for a matchgate."""
    return np.einsum("iab,jba->ij", _MODES, matrix @ _MODES @ matrix.conj().T).real / 4


def matrix_of(rotation: Any) -> Any:
    """Up to its phase. It is the one matrix U with image U mode = U for every mode."""
    return 2 * np.linalg.eigh(np.tensordot(rotation.ravel(), _AFTER, 1))[1][:, -1].reshape(4, 4)


def total_of(gates: Iterable[Matchgate], width: int) -> Any:
    total = np.eye(2 * width)
    for place, rotation in gates:
        total[_rows(place)] = rotation @ total[_rows(place)]
    return total


def entangling(gates: Iterable[Matchgate]) -> int:
    return sum(np.abs(rotation[:2, 2:]).max() > ZERO for _, rotation in gates)


def merged(gates: Iterable[Matchgate], width: int) -> list[Matchgate]:
    """Each joins the last gate at its place, if it commutes with those between."""
    out, last = list[Matchgate](), dict[int, int]()
    between: list[list[int]] = [[] for _ in range(width + 1)]
    for gate in gates:
        place, rotation = gate
        if place in last and all(_commute(gate, out[other]) for other in between[place]):
            out[last[place]] = place, rotation @ out[last[place]][1]
            continue
        last[place], between[place] = len(out), []
        between[place - 1].append(len(out))
        between[place + 1].append(len(out))
        out.append(gate)
    return out


def as_a_rectangle(total: Any) -> list[Matchgate]:
    """n(n - 1)/2 gates in n layers, by eliminating from both sides (Clements and others, 2016)."""
    rest, width, before, after = total.copy(), len(total) // 2, [], []
    for diagonal in range(width - 1):
        for step in range(diagonal + 1):
            if diagonal % 2:
                place = width + step - diagonal - 2
                rotation = gathering(rest[_rows(place), 2 * step : 2 * step + 2])
                rest[_rows(place)] = rotation.T @ rest[_rows(place)]
                after.append((place, rotation))
            else:
                place, row = diagonal - step, 2 * (width - 1 - step)
                rotation = gathering(rest[row : row + 2, _rows(place)].T[::-1])[::-1, ::-1]
                rest[:, _rows(place)] = rest[:, _rows(place)] @ rotation
                before.append((place, rotation.T))
    own = [rest[at : at + 2, at : at + 2] for at in range(0, 2 * width, 2)]
    return [*before, *local_gates(own), *reversed(after)]


def local_gates(rotations: Sequence[Any]) -> Iterator[Matchgate]:
    """For a rotation or a reflection of each qubit's own modes. The reflections come in pairs."""
    owed = np.eye(2)
    for place, own in enumerate(rotations[:-1]):
        gate, is_last = np.zeros((4, 4)), place == len(rotations) - 2
        gate[:2, :2] = own @ owed
        owed = np.diag([1, np.sign(np.linalg.det(gate[:2, :2]))])
        gate[2:, 2:] = rotations[-1] if is_last else owed
        yield place, gate


def phase_of(matrices: Iterable[tuple[int, Any]], width: int) -> float:
    """Of one amplitude: from a fixed Gaussian state, in general position, to all zeros.

    The state is exp(Σ pairs[i, j] a†i a†j / 2) on zeros, times that amplitude.
    """
    pairs = np.random.default_rng(0).normal(size=(width, width, 2)) @ [1, 1j] / width**0.5
    pairs, phase = pairs - pairs.T, 0.0
    for place, matrix in matrices:
        on = slice(place, place + 2)
        empty, full = matrix[::3, ::3] @ [1, pairs[place, place + 1]]
        crossed, rows = np.outer(*pairs[on]), matrix[1:3, 1:3] @ pairs[on] / empty
        pairs -= matrix[0, 3] / empty * (crossed - crossed.T)
        pairs[on], pairs[:, on] = rows, -rows.T
        pairs[on, on] = np.array([[0, 1], [-1, 0]]) * full / empty
        phase += np.angle(empty)
    return phase


def _rows(place: int) -> slice:
    return slice(2 * place, 2 * place + 4)


def _commute(first: Matchgate, second: Matchgate) -> bool:
    lowest = min(first[0], second[0])
    both = [(place - lowest, rotation) for place, rotation in (first, second)]
    return bool(np.abs(total_of(both, 3) - total_of(both[::-1], 3)).max() < ZERO / 100)


def gathering(columns: Any) -> Any:
    """A rotation whose inverse clears the lower half."""
    if np.abs(columns[2:]).max() < ZERO / 100:
        return np.eye(4)
    rotation = np.linalg.qr(columns, "complete")[0]
    return rotation * [1, 1, 1, np.sign(np.linalg.det(rotation))]
