"""Chooses the gates in which a Pauli form is written for a device."""

from __future__ import annotations

from functools import cache
from heapq import heappop, heappush
from math import pi
from typing import NamedTuple

from qiskit_portmatch.device._lifting import ENTANGLERS, lifted
from qiskit_portmatch.graph import (
    GateRecord,
    NativeTape,
    Templates,
    Vocabulary,
    as_linear,
    gate_kinds,
    tape_of,
)
from qiskit_portmatch.graph.gate_kinds import KIND
from qiskit_portmatch.pauli import axis_of, straightened, times
from qiskit_portmatch.pauli.clifford_group import CLASSES, elements_of

ROTATIONS = ("rz", "rx", "ry")
FIXED_CLIFFORDS = ("h", "sx", "sxdg", "x", "y", "z", "s", "sdg")
ONE_QUBIT_NAMES = frozenset((*ROTATIONS, *FIXED_CLIFFORDS, "t", "tdg"))
# For any other device these are written first, and Qiskit translates them.
FALLBACK_NAMES = frozenset(("rz", "sx", "x"))
GATE_COST = 10
PULSE_COST = 1  # on top, for a gate that a virtual Z rotation cannot do


class Entangler(NamedTuple):
    """A native gate as exp(i phase) (after[0] ⊗ after[1]) C(axes)."""

    kind: int
    axes: list[int]
    after: list[int]
    phase: float


class NativeGates(NamedTuple):
    words: Templates  # the cheapest gates for each class of Clifford
    elements: list[int]  # what each word is, with its phase
    costs: list[int]
    rotation_kinds: list[int]
    eighth_turns: list[int]  # those of t and tdg that there are
    entanglers: list[Entangler]


@cache
def native_gates(names: frozenset[str] | None) -> NativeGates:
    """The tables for a device on whose every qubit these gates run."""
    names = ONE_QUBIT_NAMES if names is None else names & ONE_QUBIT_NAMES
    if not makes_every_rotation(names):
        return native_gates(FALLBACK_NAMES)
    words = _cheapest_words(names)
    costs, elements, gates = zip(*(words[number] for number in range(CLASSES)), strict=True)
    return NativeGates(
        Templates(gates),
        list(elements),
        list(costs),
        [KIND[name] for name in ROTATIONS if name in names] or [KIND["rz"]],
        [KIND[name] for name in ("t", "tdg") if name in names],
        [_entangler(kind) for kind in sorted(ENTANGLERS)],
    )


def makes_every_rotation(names: frozenset[str]) -> bool:
    """Or, in a Clifford+T basis, every eighth of a turn."""
    if not names.isdisjoint(("u", "u3", "r")):
        return True
    has_cliffords = len(_cheapest_words(names & ONE_QUBIT_NAMES)) == CLASSES
    return has_cliffords and not names.isdisjoint((*ROTATIONS, "t", "tdg"))


@cache
def _cheapest_words(names: frozenset[str]) -> dict[int, tuple[int, int, tuple[GateRecord, ...]]]:
    letters: list[GateRecord] = [
        (KIND[name], (0,), ()) for name in FIXED_CLIFFORDS if name in names
    ]
    for name in (name for name in ROTATIONS if name in names):
        letters += [(KIND[name], (0,), (angle,)) for angle in (pi / 2, -pi / 2, pi)]
    steps = []
    for letter in letters:
        matrix = Vocabulary().matrix(letter[0], letter[2])
        cost = GATE_COST + PULSE_COST * bool(abs(matrix[0, 1]) > 0.1)
        steps.append((cost, int(elements_of(matrix)), letter))
    words = {}
    queue: list[tuple[int, int, tuple[GateRecord, ...]]] = [(0, 0, ())]
    while queue:
        total, element, word = entry = heappop(queue)
        if element % CLASSES not in words:
            words[element % CLASSES] = entry
            for cost, step, letter in steps:
                heappush(queue, (total + cost, times(step, element), (*word, letter)))
    return words


def _entangler(kind: int) -> Entangler:
    tape = straightened(lifted(NativeTape(tape_of(2, [(kind, (0, 1), ())]))))
    (controlled, wires, _), *cliffords = tape.records()
    after = {on[0]: clifford - gate_kinds.FIRST_CLIFFORD for clifford, on, _ in cliffords}
    axes = [axis_of(controlled, wires.index(wire)) for wire in range(2)]
    phase = as_linear(tape.global_phase()).constant
    return Entangler(kind, axes, [after.get(0, 0), after.get(1, 0)], phase)
