"""Rules as plain gate lists, in the one form that makes equal rules compare equal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import Any, NamedTuple

from qiskit_portmatch.graph import AngleValue, Vocabulary, gate_kinds
from qiskit_portmatch.matching import (
    Gates,
    angles_of,
    is_connected,
    normal_values,
    renamed,
    symbols_in,
    wire_numbers,
)
from qiskit_portmatch.rules._verify import phase_differences

# Wider rules have too many renamings to try, so a few of them are kept twice.
MOST_RENAMED = 4


class RuleForm(NamedTuple):
    """left = exp(i phase) right, with the left side's wires and angles in normal form."""

    left: Gates
    right: Gates
    phase: AngleValue


class UnusableRuleError(ValueError):
    """The right side cannot be made from a match of the left."""


def normal_sides(left: Gates, right: Gates) -> tuple[Gates, Gates]:
    if not is_connected(left):
        raise UnusableRuleError(f"its left side is {'disconnected' if left else 'empty'}")
    wires = wire_numbers(left)
    if not wire_numbers(right).keys() <= wires.keys():
        raise UnusableRuleError("its left side is disconnected from a qubit of its right side")
    values = normal_values(left)
    if symbols_in(angles_of(right)) <= values.keys():
        right = renamed(right, wires, values)
        if min(symbols_in(angles_of(right)), default=0) >= 0:
            return renamed(left, wires, values), right
    raise UnusableRuleError("its right side has an angle that its left side does not bind")


def rules_from_equations(
    equations: Iterable[tuple[Gates, Gates]], vocabulary: Vocabulary, both_ways: bool = True
) -> list[RuleForm]:
    """Each usable direction of each equation, once, verified and with its phase."""
    pairs: dict[Any, tuple[Gates, Gates]] = {}
    for first, second in equations:
        for left, right in [(first, second), (second, first)][: 1 + both_ways]:
            try:
                sides = min(_canonical_candidates(left, right), key=repr)
            except UnusableRuleError:
                continue
            if sides[0] != sides[1]:
                pairs[sides] = sides
    rules = []
    for sides, phase in zip(pairs, phase_differences(list(pairs), vocabulary), strict=True):
        if phase is None:
            names = [" ".join(vocabulary.name(kind) for kind, _, _ in side) for side in sides]
            raise ValueError(f"the circuits [{names[0]}] and [{names[1]}] are not equal")
        rules.append(RuleForm(sides[0], sides[1], phase))
    return rules


def layered(gates: Gates, wires: Any) -> Gates:
    """The gates on renamed wires, in an order that depends on their graph alone."""
    depths: dict[int, int] = {}
    placed = []
    for kind, on, angles in gates:
        depth = 1 + max([depths.get(wire, 0) for wire in on])
        depths.update(dict.fromkeys(on, depth))
        renamed = tuple([wires[wire] for wire in on])
        if kind in gate_kinds.SYMMETRIES:
            renamed = min(
                tuple([renamed[i] for i in order]) for order in gate_kinds.SYMMETRIES[kind]
            )
        placed.append((depth, renamed, kind, angles))
    return [(kind, on, angles) for _, on, kind, angles in sorted(placed)]


def shape_of(gates: Gates) -> tuple[Any, ...]:
    return tuple([gate[:2] for gate in gates])


def _canonical_candidates(left: Gates, right: Gates) -> Iterator[tuple[Gates, Gates]]:
    """The rule under each renaming of qubits that gives its left side the least shape."""
    if not is_connected(left):
        raise UnusableRuleError
    used = wire_numbers([*left, *right])
    orders = permutations(range(len(used))) if len(used) <= MOST_RENAMED else [range(len(used))]
    renamings = [dict(zip(used, order, strict=True)) for order in orders]
    lefts = [layered(left, wires) for wires in renamings]
    shapes = [shape_of(gates) for gates in lefts]
    least = min(shapes)
    for wires, gates, shape in zip(renamings, lefts, shapes, strict=True):
        if shape == least:
            yield normal_sides(gates, layered(right, wires))
