"""The Cliffords of a form so far, as what each wire's Paulis were at the start."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from qiskit_portmatch.graph import GateRecord, gate_kinds
from qiskit_portmatch.pauli._cliffords import axis_of, inverse, pushed
from qiskit_portmatch.pauli.clifford_group import MINUS, X, Y, Z


class Pauli(NamedTuple):
    """i^quarters X^xs Z^zs, with a bit for each qubit."""

    xs: int = 0
    zs: int = 0
    quarters: int = 0

    def times(self, other: Pauli) -> Pauli:
        quarters = self.quarters + other.quarters + 2 * (self.zs & other.xs).bit_count()
        return Pauli(self.xs ^ other.xs, self.zs ^ other.zs, quarters & 3)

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
    def __init__(self, wire_count: int) -> None:
        self._rows = [(Pauli(xs=1 << wire), Pauli(zs=1 << wire)) for wire in range(wire_count)]
        self._qubit_count = wire_count

    def image(self, wire: int, axis: int) -> Pauli:
        """On the start state, one with no X part has the value i^quarters."""
        of_x, of_z = self._rows[wire]
        own = of_x if axis % MINUS == X else of_z if axis % MINUS == Z else of_x.times(of_z)
        turns = (axis % MINUS == Y) + 2 * (axis >= MINUS)
        return Pauli(own.xs, own.zs, (own.quarters + turns) & 3) if turns else own

    def apply(self, gate: GateRecord) -> None:
        """Args: gate: A Clifford or a controlled gate."""
        kind, wires, _ = gate
        if len(wires) == 1:
            undoing, wire = inverse(kind - gate_kinds.FIRST_CLIFFORD), wires[0]
            self._rows[wire] = (
                self.image(wire, pushed(undoing, X)),
                self.image(wire, pushed(undoing, Z)),
            )
            return
        axes = axis_of(kind, 0), axis_of(kind, 1)
        factors = self.image(wires[1], axes[1]), self.image(wires[0], axes[0])
        for wire, axis, factor in zip(wires, axes, factors, strict=True):
            of_x, of_z = self._rows[wire]
            self._rows[wire] = (
                of_x if axis == X else of_x.times(factor),
                of_z if axis == Z else of_z.times(factor),
            )

    def renew(self, wire: int) -> None:
        """Gives the wire a qubit that has been zero from the start."""
        self._rows[wire] = Pauli(xs=1 << self._qubit_count), Pauli(zs=1 << self._qubit_count)
        self._qubit_count += 1


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (highest := bits.bit_length() - 1)
        bits ^= 1 << highest
