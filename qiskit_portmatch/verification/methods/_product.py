"""A product of gates, kept as Pauli rotations and then a Clifford, on Stim's tableau."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import pi
from typing import Any, NamedTuple

import stim

from qiskit_portmatch.verification.reading._angles import (
    Angle,
    Symbolic,
    combined,
    negated,
    reduced,
)
from qiskit_portmatch.verification.reading._sides import CLIFFORDS

QUARTER = pi / 2
ROUNDED_SHARE = 2e-4  # of the tolerance: an angle this near to a Clifford's is taken as that
MOST_LAST = 60  # rotations that are looked at for one block

_STIM_NAMES = {"sdg": "S_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG"}
# The tableau is the inverse of the Cliffords so far, so these are inverses too.
_UNDOING = {
    name: stim.Tableau.from_named_gate(_STIM_NAMES.get(name, name.upper())).inverse()
    for name in CLIFFORDS
}
_UNDOING_QUARTERS = {
    f"r{axis}": [stim.Tableau.from_named_gate(f"SQRT_{axis.upper()}") ** -n for n in range(4)]
    for axis in "xyz"
}

_Pauli = tuple[tuple[int, ...], tuple[int, ...]]  # the qubits with an X part, and with a Z part


class Local(NamedTuple):
    """A rotation, as it would act on one or two qubits after the Clifford."""

    number: int
    pauli: str
    angle: float
    blockers: int  # the later rotations that it does not commute with


class Product:
    """Rotations are numbered in order. A set of them is an int, with a bit for each."""

    def __init__(self, width: int, tolerance: float) -> None:
        self.tableau = stim.Tableau(width)
        self.rotations: dict[int, tuple[_Pauli, Angle]] = {}
        self.count = self.standing = 0
        self.error = 0.0  # in the operator norm, from all that was rounded
        self._tolerance = tolerance
        self._numbers: dict[_Pauli, list[int]] = defaultdict(list)
        self._with_x, self._with_z = [0] * width, [0] * width
        self._images = {f"r{axis}": getattr(self.tableau, f"{axis}_output") for axis in "xyz"}

    def apply(self, name: str, on: Sequence[int], angles: Sequence[Angle], may_drop: bool) -> None:
        """Args: may_drop: Whether a tiny rotation that is in the way is dropped."""
        if not angles:
            self.tableau.prepend(_UNDOING[name], on)
            return
        angle = angles[0] if isinstance(angles[0], Symbolic) else reduced(angles[0])
        if not (angle := self._without_clifford(name, on, angle)):
            return
        pauli, sign = _key(self._images[name](on[0]))
        twins = self._numbers[pauli]
        in_the_way = self._anticommuting(pauli) if twins else 0
        while twins and self._can_pass(in_the_way & self.standing, twins[-1], may_drop):
            angle = combined(0.0, [(1, angle), (sign, self._remove(twins[-1]))])
            if not (angle := self._without_clifford(name, on, angle)):
                return
        self._add(pauli, angle if sign > 0 else negated(angle))

    def drop_tiny(self, numbers: Iterable[int]) -> bool:
        """All of them, or none if one is not tiny."""
        tiny, size = 0, 0.0
        for number in numbers:
            angle = self.rotations[number][1]
            if isinstance(angle, Symbolic) or abs(angle) > self._tolerance:
                return False
            tiny, size = tiny | 1 << number, size + abs(angle)
        self.remove_all(tiny, size / 2)
        return True

    def remove_all(self, rotations: int, error: float) -> None:
        self.error += error
        for number in _members(rotations):
            self._remove(number)

    def last_on(self, qubits: Sequence[int], paulis: Sequence[str]) -> list[Local]:
        """The last rotations that have numbers for angles and these Paulis, the last first."""
        images = [{a: self._images[f"r{a.lower()}"](qubit) for a in "XYZ"} for qubit in qubits]
        found = []
        for name in paulis:
            parts = [own[axis] for own, axis in zip(images, name, strict=True) if axis != "I"]
            pauli, sign = _key(parts[0] * parts[1] if len(parts) > 1 else parts[0])
            numbers = self._numbers.get(pauli, [])[-MOST_LAST:]
            in_the_way = self._anticommuting(pauli) & self.standing if numbers else 0
            for number in numbers:
                if not isinstance(angle := self.rotations[number][1], Symbolic):
                    found.append(Local(number, name, sign * angle, in_the_way >> number << number))
        return sorted(found, reverse=True)[:MOST_LAST]

    def _without_clifford(self, name: str, on: Sequence[int], angle: Angle) -> Angle:
        """If it is a Clifford or nearly, puts that into the tableau and returns the rest."""
        if isinstance(angle, Symbolic):
            return angle
        turns = round(angle / QUARTER)
        rest = angle - turns * QUARTER
        if abs(rest) > self._tolerance:
            return angle
        if turns % 4:
            self.tableau.prepend(_UNDOING_QUARTERS[name][turns % 4], on)
        if abs(rest) > ROUNDED_SHARE * self._tolerance:
            return rest
        self.error += abs(rest) / 2
        return 0.0

    def _anticommuting(self, pauli: _Pauli) -> int:
        found = 0
        for qubit in pauli[0]:
            found ^= self._with_z[qubit]
        for qubit in pauli[1]:
            found ^= self._with_x[qubit]
        return found

    def _can_pass(self, in_the_way: int, goal: int, may_drop: bool) -> bool:
        later = in_the_way >> goal
        return not later or (may_drop and self.drop_tiny(goal + bit for bit in _members(later)))

    def _add(self, pauli: _Pauli, angle: Angle) -> None:
        bit = 1 << self.count
        for qubit in pauli[0]:
            self._with_x[qubit] |= bit
        for qubit in pauli[1]:
            self._with_z[qubit] |= bit
        self.rotations[self.count] = pauli, angle
        self._numbers[pauli].append(self.count)
        self.standing |= bit
        self.count += 1

    def _remove(self, number: int) -> Angle:
        pauli, angle = self.rotations.pop(number)
        self._numbers[pauli].remove(number)
        self.standing ^= 1 << number
        return angle


def _key(image: Any) -> tuple[_Pauli, float]:
    return (tuple(image.pauli_indices("XY")), tuple(image.pauli_indices("ZY"))), image.sign.real


def _members(rotations: int) -> Iterator[int]:
    while rotations:
        yield (highest := rotations.bit_length() - 1)
        rotations ^= 1 << highest
