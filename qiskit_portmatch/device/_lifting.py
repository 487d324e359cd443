"""Lifts standard gates to the Pauli form."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cache
from math import pi
from typing import Any

from qiskit.circuit import Parameter

from qiskit_portmatch.graph import (
    GateRecord,
    NativeTape,
    PauliForm,
    Symbols,
    Templates,
    Vocabulary,
    gate_kinds,
    weighted_sum,
)
from qiskit_portmatch.graph.gate_kinds import KIND
from qiskit_portmatch.pauli import controlled_kind
from qiskit_portmatch.pauli.clifford_group import CLASSES, X, Y, Z, elements_of

_CONTROLLED_AXES = {KIND["cx"]: X, KIND["cz"]: Z, KIND["cy"]: Y}
_PHASE, _RY, _RZ = KIND["global_phase"], KIND["ry"], KIND["rz"]

ENTANGLERS = frozenset(KIND[name] for name in ("cz", "cx", "ecr", "cy"))  # each a single C(P, Q)
ALL_KINDS = frozenset(gate_kinds.NAME) - {_PHASE}
SMALL_KINDS = ENTANGLERS | {kind for kind in ALL_KINDS if gate_kinds.SHAPE[kind][0] == 1}


def liftings(tape: NativeTape | PauliForm, names: Collection[str] | None) -> list[frozenset[int]]:
    """The kinds to lift. A native gate worth two or three CX is tried whole, and then in parts."""
    if names is None:
        return [SMALL_KINDS]
    present = set(tape.kinds()) - SMALL_KINDS
    whole = {kind for kind in present if gate_kinds.NAME.get(kind) in names}
    split = {kind for kind in whole if gate_kinds.SHAPE[kind][0] == 2}
    return [ALL_KINDS - whole, *[ALL_KINDS - whole | split] * bool(split)]


def lifted(
    tape: NativeTape | PauliForm, kinds: Collection[int] = ALL_KINDS, marks_origins: bool = False
) -> PauliForm:
    """The tape with gates of these kinds in Pauli form. The rest stay, and nothing crosses them."""
    present = sorted(set(tape.kinds()).intersection(kinds))
    return PauliForm(Templates(map(pauli_form, present)).expand(tape, present, marks_origins))


def controlled_origins(tape: NativeTape) -> list[int]:
    """For each controlled gate of the lifted tape, in order, the gate that it came from."""
    marked = lifted(tape, marks_origins=True)
    pairs = zip(marked.kinds(), marked.tags(), strict=True)
    return [origin for kind, origin in pairs if kind in gate_kinds.CONTROLLED]


@cache
def pauli_form(kind: int) -> tuple[GateRecord, ...]:
    """A gate's Pauli form, with a variable for each of its angles."""
    width, angle_count = gate_kinds.SHAPE[kind]
    parameters = [Parameter(f"angle_{index}") for index in range(angle_count)]
    symbols = Symbols()
    for parameter in parameters:
        symbols.read(parameter)
    return tuple(_unrolled(kind, tuple(range(width)), parameters, symbols))


def _unrolled(
    kind: int, wires: tuple[int, ...], values: list[Any], symbols: Symbols
) -> Iterator[GateRecord]:
    angles: list[Any] = [symbols.read(value) for value in values]
    gate, name = Vocabulary().make(kind, values), gate_kinds.NAME[kind]
    if name in ("rx", "ry", "rz"):
        yield kind, wires, (angles[0],)
    elif kind in _CONTROLLED_AXES:
        yield controlled_kind(Z, _CONTROLLED_AXES[kind]), wires, ()
    elif name in ("p", "u1"):
        yield _RZ, wires, (angles[0],)
        yield _PHASE, (), (weighted_sum([(angles[0], 0.5)]),)
    elif name in ("u", "u3"):
        for rotation, angle in (_RZ, angles[2]), (_RY, angles[0]), (_RZ, angles[1]):
            yield rotation, wires, (angle,)
        yield _PHASE, (), (weighted_sum([(angles[1], 0.5), (angles[2], 0.5)]),)
    elif len(wires) == 1 and not values and (element := int(elements_of(gate.to_matrix()))) >= 0:
        yield gate_kinds.FIRST_CLIFFORD + element % CLASSES, wires, ()
        yield _PHASE, (), (element // CLASSES * pi / 4,)
    else:
        definition = gate.definition
        phase: Any = symbols.read(definition.global_phase)
        yield _PHASE, (), (phase,)
        for inner in definition.data:
            on = tuple(wires[definition.find_bit(qubit).index] for qubit in inner.qubits)
            yield from _unrolled(KIND[inner.name], on, inner.params, symbols)
