"""The Cliffords of a form so far, as what each wire's Paulis were at the start."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import cython

from qiskit_portmatch.graph import GateRecord, gate_kinds

if not cython.compiled:
    from qiskit_portmatch.pauli._cliffords import AXIS, MINUS, X, Y, Z, axis_of, pulled

Parts = tuple[int, ...]  # of a Pauli, in a plain tuple, which is far quicker to make


class Pauli(NamedTuple):
    """i^quarters X^xs Z^zs, with a bit for each qubit."""

    xs: int = 0
    zs: int = 0
    quarters: int = 0

    def times(self, other: Pauli) -> Pauli:
        return Pauli._make(product(tuple(self), tuple(other)))

    @property
    def weight(self) -> int:
        return (self.xs | self.zs).bit_count()

    @property
    def sign(self) -> int:
        """Against the product of its `axes`, if it is Hermitian."""
        return 1 - (self.quarters - (self.xs & self.zs).bit_count() & 2)

    def axis(self, qubit: int) -> int:
        return X * (self.xs >> qubit & 1) + Z * (self.zs >> qubit & 1)

    def axes(self) -> dict[int, int]:
        return {qubit: self.axis(qubit) for qubit in members(self.xs | self.zs)}


class Frame:
    rows: list[Parts]  # two for each wire: its X, and then its Z
    qubit_count: int

    def __init__(self, wire_count: int) -> None:
        self.rows, self.qubit_count = [(0, 0, 0)] * (2 * wire_count), 0
        for wire in range(wire_count):
            self.renew(wire)

    def image(self, wire: int, axis: int) -> Pauli:
        """On the start state, one with no X part has the value i^quarters."""
        return Pauli._make(self.row(wire, axis))

    def apply(self, gate: GateRecord) -> None:
        """Args: gate: A Clifford or a controlled gate."""
        kind, wires, _ = gate
        if len(wires) == 1:
            element, wire = kind - gate_kinds.FIRST_CLIFFORD, wires[0]
            of_x, of_z = self.row(wire, pulled(element, X)), self.row(wire, pulled(element, Z))
            self.rows[2 * wire] = of_x
            self.rows[2 * wire + 1] = of_z
            return
        first, second = self.row(wires[0], axis_of(kind, 0)), self.row(wires[1], axis_of(kind, 1))
        self.multiply_clashing(wires[0], axis_of(kind, 0), second)
        self.multiply_clashing(wires[1], axis_of(kind, 1), first)

    def renew(self, wire: int) -> None:
        """Gives the wire a qubit that has been zero from the start."""
        bit = 1 << self.qubit_count
        self.rows[2 * wire] = (bit, 0, 0)
        self.rows[2 * wire + 1] = (0, bit, 0)
        self.qubit_count += 1

    def row(self, wire: int, axis: int) -> Parts:
        own = self.rows[2 * wire + (axis & AXIS == Z)]
        if axis & AXIS == Y:
            own = product(own, self.rows[2 * wire + 1])
        turns = (axis & AXIS == Y) + 2 * (axis >= MINUS)
        return (own[0], own[1], (own[2] + turns) & 3) if turns else own

    def multiply_clashing(self, wire: int, axis: int, factor: Parts) -> None:
        if axis != X:
            self.rows[2 * wire] = product(self.rows[2 * wire], factor)
        if axis != Z:
            self.rows[2 * wire + 1] = product(self.rows[2 * wire + 1], factor)


def product(first: Parts, second: Parts) -> Parts:
    quarters = first[2] + second[2] + 2 * (first[1] & second[0]).bit_count()
    return first[0] ^ second[0], first[1] ^ second[1], quarters & 3


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (highest := bits.bit_length() - 1)
        bits ^= 1 << highest
