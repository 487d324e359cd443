"""Blocks on two qubits as three commuting rotations, whatever their angles.

A swap is a quarter turn about each of XX, YY and ZZ, so after such a block it only shifts the
angles. It costs nothing after three rotations, and one gate after one or two.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations, permutations, product
from math import pi
from typing import Any, NamedTuple

import numpy as np

from qiskit_portmatch.graph import AngleValue, PauliForm, gate_kinds, weighted_sum
from qiskit_portmatch.pauli._cliffords import axis_of, controlled_kind
from qiskit_portmatch.pauli.clifford_group import PAULIS, REPRESENTATIVES, ROTATION_KINDS, X, Y, Z

BOTH = 2  # the side of a controlled gate, beside 0 and 1
FULL_BLOCK = 3  # gates, for any block
MOST_ANALYSED = 40  # gates; a longer block is seldom made of commuting rotations
SWAP = np.eye(4)[[0, 2, 1, 3]]
_PAIRS = np.einsum("aij,bkl->abikjl", PAULIS, PAULIS).reshape(4, 4, 4, 4)

Axes = tuple[int, int]
Shape = tuple[tuple[int, int], ...]  # a block without its angles: the kind and side of each gate


class _Slot(NamedTuple):
    kind: int
    side: int
    shift: float = 0.0
    weights: tuple[tuple[int, int], ...] = ()  # by the block's rotations


class Recipe(NamedTuple):
    slots: tuple[_Slot, ...]
    phase: float

    @property
    def gates(self) -> int:
        return sum(slot.side == BOTH for slot in self.slots)

    def write(self, out: PauliForm, wires: Sequence[int], angles: Sequence[AngleValue]) -> None:
        for kind, side, shift, weights in self.slots:
            if side == BOTH:
                out.append(kind, wires)
            elif kind >= gate_kinds.FIRST_CLIFFORD:
                out.append(kind, (wires[side],))
            elif weights or shift:
                out.append(kind, (wires[side],), (angle_of(weights, angles, shift),))
        out.shift_phase(self.phase)


class Term(NamedTuple):
    """A block that is one rotation about a pair of axes, and others about each alone."""

    axes: Axes
    weights: tuple[tuple[tuple[int, int], ...], ...]  # by side, and then for both


class Block(NamedTuple):
    plain: Recipe
    swapped: Recipe  # with a swap after it
    commutes: Axes  # with which axis on each side; 0 for none
    term: Term | None


class _Rotation(NamedTuple):
    number: int
    axes: Axes
    sign: int


def angle_of(
    weights: Sequence[tuple[int, int]], angles: Sequence[AngleValue], shift: float = 0.0
) -> AngleValue:
    if len(weights) == 1 and type(angle := angles[weights[0][0]]) is float:
        return weights[0][1] * angle + shift
    return weighted_sum([(shift, 1.0), *((angles[number], sign) for number, sign in weights)])


@lru_cache(maxsize=20_000)
def block_of(shape: Shape) -> Block:
    numbers = iter(range(len(shape)))
    own = tuple(
        _Slot(kind, side) if side == BOTH else _Slot(kind, side, 0.0, ((next(numbers), 1),))
        for kind, side in shape
    )
    cx, xc = _Slot(controlled_kind(Z, X), BOTH), _Slot(controlled_kind(X, Z), BOTH)
    plain, swapped = Recipe(own, 0.0), Recipe((*own, cx, xc, cx), 0.0)
    if len(shape) > MOST_ANALYSED:
        return Block(plain, swapped, (0, 0), None)
    rotations, clifford = _pulled_back(own)
    plain, swapped = (
        min([recipe, *_recipes(rotations, end)], key=lambda one: one.gates)
        for recipe, end in ((plain, clifford), (swapped, SWAP @ clifford))
    )
    axes = _commuting_axis(rotations, clifford, 0), _commuting_axis(rotations, clifford, 1)
    term = None
    if all(axes) and np.allclose(clifford, np.eye(4)):
        groups = ((axes[0], 0), (0, axes[1]), axes)
        term = Term(axes, tuple(_weights(rotations, group) for group in groups))
    return Block(plain, swapped, axes, term)


@cache
def controlled_matrix(first: int, second: int) -> Any:
    return np.eye(4) - np.kron(PAULIS[0] - PAULIS[first], PAULIS[0] - PAULIS[second]) / 2


def local_parts(matrix: Any) -> tuple[int, int, float] | None:
    """A Clifford for each side and a phase, if these make the matrix."""
    by_side = matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    gram = by_side @ by_side.conj().T
    if np.vdot(gram, gram).real < 15:  # 16 for a product, and 8 at most for another Clifford
        return None
    # Not `@`: BLAS would wake its threads, which then spin for 0.1 s on the cores that we need.
    overlaps = np.einsum("ij,j->i", _local_cliffords(), matrix.ravel().conj()).conj() / 4
    best = int(np.abs(overlaps).argmax())
    if abs(overlaps[best]) < 0.99:
        return None
    return *divmod(best, len(REPRESENTATIVES)), round(np.angle(overlaps[best]) * 4 / pi) * pi / 4


@cache
def _local_cliffords() -> Any:
    return np.einsum("aij,bkl->abikjl", REPRESENTATIVES, REPRESENTATIVES).reshape(-1, 16)


def _matrix(slot: _Slot) -> Any:
    """With the block's own angles at zero."""
    if slot.side == BOTH:
        return controlled_matrix(axis_of(slot.kind, 0), axis_of(slot.kind, 1))
    return np.cos(slot.shift / 2) * np.eye(4) - 1j * np.sin(slot.shift / 2) * _pauli(slot)


def _pauli(slot: _Slot) -> Any:
    axis = axis_of(slot.kind, 0)
    return _PAIRS[0, axis] if slot.side else _PAIRS[axis, 0]


def _named(number: int, pauli: Any) -> _Rotation:
    overlaps = (_PAIRS.reshape(16, 16).conj() @ pauli.ravel()).real
    best = int(np.abs(overlaps).argmax())
    return _Rotation(number, divmod(best, 4), 1 if overlaps[best] > 0 else -1)


def _pulled_back(slots: Sequence[_Slot]) -> tuple[list[_Rotation], Any]:
    """The rotations as they would stand at the start, and the Clifford that follows them."""
    rotations: list[_Rotation] = []
    clifford = np.eye(4, dtype=complex)
    for slot in slots:
        if slot.side != BOTH:
            rotations.append(_named(len(rotations), clifford.conj().T @ _pauli(slot) @ clifford))
        clifford = _matrix(slot) @ clifford
    return rotations, clifford


def _commute(first: Axes, second: Axes) -> bool:
    return not sum(0 != a != b != 0 for a, b in zip(first, second, strict=True)) % 2


def _commuting_axis(rotations: list[_Rotation], clifford: Any, side: int) -> int:
    for axis in X, Z, Y:
        axes = (0, axis) if side else (axis, 0)
        is_free = all(_commute(axes, rotation.axes) for rotation in rotations)
        if is_free and np.allclose(clifford @ _PAIRS[axes], _PAIRS[axes] @ clifford):
            return axis
    return 0


def _weights(rotations: list[_Rotation], axes: Axes, sign: int = 1) -> tuple[tuple[int, int], ...]:
    return tuple((one.number, sign * one.sign) for one in rotations if one.axes == axes)


def _peeled(rotations: list[_Rotation], frame: Any) -> tuple[list[_Slot], list[_Rotation]]:
    """Those that can come first and are on one qubit in this frame, and the rest."""
    slots, rest = [], list[_Rotation]()
    for one in rotations:
        _, axes, sign = _named(0, frame @ _PAIRS[one.axes] @ frame.conj().T)
        if 0 in axes and all(_commute(one.axes, other.axes) for other in rest):
            weights = ((one.number, sign * one.sign),)
            slots.append(_Slot(ROTATION_KINDS[max(axes)], int(axes[0] == 0), 0.0, weights))
        else:
            rest.append(one)
    return slots, rest


def _recipes(rotations: list[_Rotation], clifford: Any) -> Iterator[Recipe]:
    before, rest = _peeled(rotations, np.eye(4))
    after, core = _peeled(rest[::-1], clifford)
    used = {rotation.axes for rotation in core}
    if any(0 in axes for axes in used) or not all(_commute(*two) for two in combinations(used, 2)):
        return
    for order, quarters in product(permutations((X, Z, Y)), product((0, 1), repeat=3)):
        triple = list(zip((X, Z, Y), order, strict=True))
        if used.issubset(triple):
            turns = {axes: n for axes, n in zip(triple, quarters, strict=True) if n or axes in used}
            slots, frame = _skeleton(tuple(turns.items()), bool(used))
            if (parts := local_parts(clifford @ frame.conj().T)) is not None:
                middle = [
                    slot._replace(weights=_weights(core, *aim)) if aim else slot
                    for slot, aim in slots
                ]
                ends = [_Slot(gate_kinds.FIRST_CLIFFORD + n, s) for s, n in enumerate(parts[:2])]
                yield Recipe((*before, *middle, *ends, *after[::-1]), parts[2])


@cache
def _skeleton(
    turns: tuple[tuple[Axes, int], ...], has_angles: bool
) -> tuple[list[tuple[_Slot, tuple[Axes, int] | None]], Any]:
    """Gates that turn about these commuting pairs, with each slot's pair and sign; their matrix."""
    slots = []
    if len(turns) == 1 and not has_angles:
        slots = [_Slot(controlled_kind(*turns[0][0]), BOTH)]
    elif turns:
        (p, q), shifts = turns[0][0], [quarters * pi / 2 for _, quarters in turns]
        other_p, other_q = turns[1][0] if len(turns) > 1 else (p % 3 + 1, q % 3 + 1)
        opening = _Slot(controlled_kind(other_p, q), BOTH)
        slots = [opening, _Slot(ROTATION_KINDS[p], 0, shifts[0])]
        slots += [_Slot(ROTATION_KINDS[other_q], 1, shift) for shift in shifts[1:2]]
        if len(turns) == FULL_BLOCK:  # the last two of four gates share an axis, and so are one
            slots += [_Slot(controlled_kind(other_p, other_q), BOTH)]
            slots += [_Slot(ROTATION_KINDS[p], 0, shifts[2])]
            slots += [_Slot(controlled_kind(other_p, q ^ other_q), BOTH)]
        else:
            slots.append(opening)
    rotations, frame = _pulled_back(slots)
    aims = ((rotation.axes, rotation.sign) for rotation in rotations)
    return [(slot, None if slot.side == BOTH else next(aims)) for slot in slots], frame
