"""The rotations of a side as Paulis at its input."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import remainder
from typing import Any, NamedTuple

from qiskit_portmatch.verification.methods._product import QUARTER, Product
from qiskit_portmatch.verification.reading._angles import Angle, Symbolic, reduced
from qiskit_portmatch.verification.reading._sides import Step

NEARLY_CLIFFORD = 1e-12


class Rotation(NamedTuple):
    step: int
    pauli: Any  # with its sign
    xs: tuple[int, ...]
    zs: tuple[int, ...]
    angle: Angle


class Columns:
    """Paulis, numbered in order. A set of them is an int, with a bit for each."""

    def __init__(self) -> None:
        self._with_x, self._with_z, self._count = (
            defaultdict[int, int](int),
            defaultdict[int, int](int),
            0,
        )

    def add(self, xs: Iterable[int], zs: Iterable[int]) -> int:
        self.toggle(self._count, xs, zs)
        self._count += 1
        return self._count - 1

    def toggle(self, number: int, xs: Iterable[int], zs: Iterable[int]) -> None:
        for columns, qubits in (self._with_x, xs), (self._with_z, zs):
            for qubit in qubits:
                columns[qubit] ^= 1 << number

    def anticommuting(self, xs: Iterable[int], zs: Iterable[int]) -> int:
        found = 0
        for columns, qubits in (self._with_z, xs), (self._with_x, zs):
            for qubit in qubits:
                found ^= columns[qubit]
        return found


def parts_of(pauli: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return tuple(pauli.pauli_indices("XY")), tuple(pauli.pauli_indices("ZY"))


def is_clifford(angle: Angle) -> bool:
    if isinstance(angle, Symbolic):
        return False
    return abs(remainder(reduced(angle), QUARTER)) < NEARLY_CLIFFORD


def rotations_of(steps: Sequence[Step], number: dict[int, int]) -> tuple[list[Rotation], Any]:
    """Those of elementary steps that are no Cliffords, and the inverse of the Cliffords."""
    cliffords, rotations = Product(len(number), 2 * NEARLY_CLIFFORD), []
    for index, (name, wires, angles) in enumerate(steps):
        on = [number[wire] for wire in wires]
        angle = angles[0] if angles else 0.0
        if not isinstance(angle, Symbolic) and is_clifford(angle):
            cliffords.apply(
                name, on, angles and [reduced(angle) - remainder(reduced(angle), QUARTER)], False
            )
        else:
            pauli = getattr(cliffords.tableau, f"{name[1]}_output")(on[0])
            rotations.append(Rotation(index, pauli, *parts_of(pauli), angle))
    return rotations, cliffords.tableau
