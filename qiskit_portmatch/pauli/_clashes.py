"""A list of Paulis that says at once which of them anticommute with another."""

from __future__ import annotations

from collections import defaultdict

from qiskit_portmatch.pauli._frame import Pauli, members


class PauliList:
    """They are numbered in order. A set of them is an int, with a bit for each."""

    def __init__(self) -> None:
        self.paulis: list[Pauli] = []
        self._with_x, self._with_z = defaultdict[int, int](int), defaultdict[int, int](int)

    def add(self, pauli: Pauli) -> int:
        self.paulis.append(pauli)
        self.toggle(len(self.paulis) - 1)
        return len(self.paulis) - 1

    def toggle(self, number: int) -> None:
        for qubit in members(self.paulis[number].xs):
            self._with_x[qubit] ^= 1 << number
        for qubit in members(self.paulis[number].zs):
            self._with_z[qubit] ^= 1 << number

    def clashes(self, xs: int, zs: int) -> int:
        found = 0
        for qubit in members(xs):
            found ^= self._with_z[qubit]
        for qubit in members(zs):
            found ^= self._with_x[qubit]
        return found
