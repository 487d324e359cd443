"""Gates on one or two qubits, as the real matrices by which they mix Paulis."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import atan2, cos, hypot, pi, sin
from typing import Any

import numpy as np
import stim

from qiskit_portmatch.verification.reading._sides import ROTATIONS, Step

PAULIS = {
    1: ["X", "Y", "Z"],
    2: ["XI", "YI", "ZI", "IX", "IY", "IZ", *map("".join, product("XYZ", repeat=2))],
}
Rewriting = tuple[list[Step], float]  # other gates for the same block, and their error


def turn(pauli: str, angle: float) -> Any:
    generator, moved = _generator(pauli)
    return np.diag(1 + (cos(angle) - 1) * moved) + sin(angle) * generator


@cache
def _generator(pauli: str) -> tuple[Any, Any]:
    names, own = PAULIS[len(pauli)], stim.PauliString(pauli)
    matrix = np.zeros((len(names), len(names)))
    for column, other in enumerate(map(stim.PauliString, names)):
        if not own.commutes(other):
            row, sign = _position(-1j * own * other)
            matrix[row, column] = sign
    return matrix, np.abs(matrix).sum(0)


def _position(pauli: Any) -> tuple[int, float]:
    name = "".join("IXYZ"[letter] for letter in pauli)
    return PAULIS[len(name)].index(name), pauli.sign.real


def as_one_rotation(matrix: Any, most_error: float, qubit: int = 0) -> Rewriting | None:
    """A gate on one qubit is a rotation and then a Clifford, if it takes an axis to an axis."""
    image, axis = map(int, np.unravel_index(np.abs(matrix).argmax(), (3, 3)))
    error = hypot(*np.delete(matrix[:, axis], image))
    if error > most_error:
        return None
    word, clifford = next(c for c in _cliffords() if c[1][image, axis] * matrix[image, axis] > 0.5)
    rotation = ROTATIONS[axis], [qubit], [_angle_about(axis, clifford.T @ matrix)]
    return [rotation, *((name, [qubit], ()) for name in word)], error


def as_clifford_and_singles(matrix: Any, most_error: float) -> Rewriting | None:
    """A gate on two qubits as a Clifford and then a gate on each, if it is that."""
    weights = (matrix[:3] ** 2).sum(0)
    found = _entanglers().get(tuple(np.flatnonzero(weights > 0.5)))
    if found is None or (error := weights[weights < 0.5].sum() ** 0.5) > most_error:
        return None
    singles = matrix @ found[1].T
    steps = list(found[0])
    for qubit, own in enumerate((singles[:3, :3], singles[3:6, 3:6])):
        gates, own_error = as_one_rotation(own, most_error, qubit) or (_euler(own, qubit), 0.0)
        steps, error = [*steps, *gates], error + own_error
    return steps, 2 * error


def _euler(matrix: Any, qubit: int) -> list[Step]:
    last = atan2(matrix[0, 2], -matrix[1, 2])
    middle = atan2(hypot(matrix[0, 2], matrix[1, 2]), matrix[2, 2])
    first = _angle_about(2, (turn("Z", last) @ turn("X", middle)).T @ matrix)
    return [("rz", [qubit], [first]), ("rx", [qubit], [middle]), ("rz", [qubit], [last])]


def _angle_about(axis: int, matrix: Any) -> float:
    first, second = (axis + 1) % 3, (axis + 2) % 3
    return atan2(matrix[second, first], matrix[first, first])


@cache
def _cliffords() -> list[tuple[list[str], Any]]:
    """All those on one qubit, some twice, by their Euler angles."""
    return [
        (
            ["s"] * first + ["sx"] * second + ["s"] * third,
            turn("Z", third * pi / 2) @ turn("X", second * pi / 2) @ turn("Z", first * pi / 2),
        )
        for first, second, third in product(range(4), range(3), range(4))
    ]


@cache
def _entanglers() -> dict[tuple[int, ...], tuple[list[Step], Any]]:
    """The 20 Cliffords that differ by more than the one-qubit gates after them.

    Each is found by the three Paulis that it takes to the first qubit.
    """
    found = {}
    for steps in _entangling_words():
        text = "\n".join(
            f"{name.replace('sx', 'sqrt_x')} {' '.join(map(str, on))}" for name, on, _ in steps
        )
        tableau = stim.Tableau.from_circuit(stim.Circuit(f"I 0 1\n{text}"))
        matrix = np.zeros((15, 15))
        for column, name in enumerate(PAULIS[2]):
            row, sign = _position(tableau(stim.PauliString(name)))
            matrix[row, column] = sign
        found[tuple(np.flatnonzero(np.abs(matrix[:3]).sum(0)).tolist())] = steps, matrix
    return found


def _entangling_words() -> Iterator[list[Step]]:
    for swaps in range(2):
        swap: list[Step] = [("swap", [0, 1], ())] * swaps
        yield swap
        for names in product(("z", "h", "sx"), repeat=2):
            yield [(names[0], [0], ()), (names[1], [1], ()), ("cz", [0, 1], ()), *swap]
