"""The 19 moves on an edge: every two-qubit Clifford, up to one-qubit gates that follow it."""

from __future__ import annotations

from itertools import product

from qiskit_portmatch.pauli.clifford_group import X, Y, Z

_Gate = tuple[int, int]  # the axes of a controlled gate


def _image(pair: tuple[int, int], gates: tuple[_Gate, ...]) -> tuple[int, int]:
    first, second = pair
    for axis, other_axis in gates:
        here, there = first not in (0, axis), second not in (0, other_axis)
        first, second = first ^ axis * there, second ^ other_axis * here
    return first, second


def _supports(gates: tuple[_Gate, ...]) -> tuple[int, ...]:
    """By pair of Paulis, where it ends: 1 for the first qubit, 2 for the second, 3 for both."""
    images = (_image(pair, gates) for pair in product(range(4), range(4)))
    return tuple(bool(first) + 2 * bool(second) for first, second in images)


def _moves() -> list[tuple[_Gate, ...]]:
    singles = list(product((X, Z, Y), (X, Z, Y)))
    doubles = [(one, other) for one in singles for other in singles]
    shortest: dict[tuple[int, ...], tuple[_Gate, ...]] = {}
    for gates in (), *((one,) for one in singles), *doubles, ((Z, X), (X, Z), (Z, X)):
        shortest.setdefault(_supports(gates), gates)
    return list(shortest.values())[1:]


MOVES = _moves()  # the swap is last
SUPPORTS = [_supports(gates) for gates in MOVES]
