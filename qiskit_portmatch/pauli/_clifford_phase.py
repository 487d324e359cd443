"""The global phase of a wide Clifford circuit, which a tableau does not hold."""

from __future__ import annotations

from cmath import phase
from math import pi

from qiskit_portmatch.graph import Tape, as_linear, gate_kinds
from qiskit_portmatch.pauli._cliffords import axis_of
from qiskit_portmatch.pauli._straighten import straightened
from qiskit_portmatch.pauli.clifford_group import REPRESENTATIVES

_Pauli = tuple[int, int, int]  # i^quarters X^xs Z^zs


def phase_on_zeros(tape: Tape) -> float:
    """The φ of a Clifford Pauli form that takes |0...0> to exp(iφ) |0...0>."""
    tape = straightened(tape)
    state = _State(tape.used_wires())
    total = as_linear(tape.global_phase()).constant
    finals = []
    for kind, wires, _ in tape.records():
        if len(wires) == 1:
            finals.append((kind - gate_kinds.FIRST_CLIFFORD, wires[0]))
            continue
        # C(P, Q) is exp(iπ/4) times quarter turns about P, Q and -PQ.
        first, second = (_single(axis_of(kind, offset), wire) for offset, wire in enumerate(wires))
        for pauli in first, second, _product((2, 0, 0), _product(first, second)):
            state.turn(pauli)
        total += pi / 4
    # What is left is a product state, which the final Cliffords take to zeros.
    for element, wire in finals:
        total += phase(REPRESENTATIVES[element][0, state.basis >> wire & 1])
    return round((total + state.eighths * pi / 4) * 4 / pi) % 8 * pi / 4


class _State:
    """A stabilizer state, and the phase of its amplitude at one basis state where it has one."""

    def __init__(self, wires: list[int]) -> None:
        self.basis = self.eighths = 0
        self._stabilizers = [(0, 0, 1 << wire) for wire in wires]

    def turn(self, pauli: _Pauli) -> None:
        """Applies (1 - i pauli) / √2."""
        diagonal = self._diagonal_form(pauli)
        ratio = None if diagonal is None else _quarters_at(diagonal, self.basis)
        if ratio == 3:  # the amplitude cancels here, and doubles across the Pauli
            self.eighths += 2 * (_quarters_at(pauli, self.basis) - 1)
            self.basis ^= pauli[1]
        elif ratio in (0, 2):
            self.eighths += ratio - 1
        for index, other in enumerate(self._stabilizers):
            if ((other[1] & pauli[2]) ^ (other[2] & pauli[1])).bit_count() & 1:
                self._stabilizers[index] = _product((pauli[0] + 3, *pauli[1:]), other)

    def _diagonal_form(self, pauli: _Pauli) -> _Pauli | None:
        """The Pauli times stabilizers that cancel its X part, if there are such."""
        pivots: dict[int, _Pauli] = {}
        for index, row in enumerate(self._stabilizers if pauli[1] else ()):
            while row[1] and row[1].bit_length() in pivots:
                row = _product(row, pivots[row[1].bit_length()])
            self._stabilizers[index] = pivots[row[1].bit_length()] = row
        while pauli[1]:
            if pauli[1].bit_length() not in pivots:
                return None
            pauli = _product(pauli, pivots[pauli[1].bit_length()])
        return pauli


def _single(axis: int, wire: int) -> _Pauli:
    return int(axis == 3), (axis & 1) << wire, axis >> 1 << wire


def _product(left: _Pauli, right: _Pauli) -> _Pauli:
    quarters = left[0] + right[0] + 2 * (left[2] & right[1]).bit_count()
    return quarters & 3, left[1] ^ right[1], left[2] ^ right[2]


def _quarters_at(pauli: _Pauli, basis: int) -> int:
    return (pauli[0] + 2 * (pauli[2] & basis).bit_count()) & 3
