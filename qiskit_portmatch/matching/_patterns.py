"""Circuits as patterns: connected lists of gates whose angles are in normal form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit

from qiskit_portmatch.graph import (
    MOST_WIRES,
    AngleValue,
    GateRecord,
    Linear,
    Symbols,
    Vocabulary,
    as_linear,
    gate_kinds,
    substituted,
    weighted_sum,
)

MOST_PATTERN_GATES = 256
GLOBAL_PHASE = gate_kinds.KIND["global_phase"]
_MARKS = {name: kind for kind, name in gate_kinds.MARKS.items()}

Gates = Sequence[GateRecord]


def read_gates(
    circuit: QuantumCircuit, symbols: Symbols, vocabulary: Vocabulary, reads_marks: bool = False
) -> Gates:
    """The gates of a small unitary circuit, without its global phase.

    Args:
        reads_marks: Whether a reset stands for a start, and a measurement for a readout.
    """
    if not isinstance(circuit, QuantumCircuit):
        raise TypeError(f"expected a QuantumCircuit, not {type(circuit).__name__}")
    if len(circuit.data) > MOST_PATTERN_GATES or circuit.num_qubits > MOST_WIRES:
        raise ValueError(
            f"it has {len(circuit.data)} gates on {circuit.num_qubits} qubits; "
            f"the limit is {MOST_PATTERN_GATES} gates on {MOST_WIRES} qubits"
        )
    wire = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    gates = []
    for instruction in circuit.data:
        kind = gate_kinds.KIND.get(instruction.name) if instruction.is_standard_gate() else None
        kind = kind or (_MARKS.get(instruction.name) if reads_marks else None)
        kind = kind or vocabulary.learn(instruction.operation)
        values = instruction.params if vocabulary.angle_count(kind) else ()
        angles = tuple([angle for value in values if (angle := symbols.read(value)) is not None])
        if len(angles) < len(values):
            raise ValueError(f"{instruction.name!r} has an angle that is too large or not finite")
        if kind != GLOBAL_PHASE:
            gates.append((kind, tuple([wire[qubit] for qubit in instruction.qubits]), angles))
    return gates


def is_connected(gates: Gates) -> bool:
    """Whether there are gates, and wires join them all."""
    parts: list[int] = []  # each a bit mask of wires
    for _, wires, _ in gates:
        mask = sum([1 << wire for wire in wires])
        joined = mask | sum([part for part in parts if part & mask])
        parts = [joined, *[part for part in parts if not part & mask]]
    return len(parts) == 1


def wire_numbers(gates: Gates) -> dict[int, int]:
    """Numbers wires in the order in which gates first use them."""
    used = dict.fromkeys([wire for _, wires, _ in gates for wire in wires])
    return {wire: number for number, wire in enumerate(used)}


def renamed(gates: Gates, wires: dict[int, int], values: dict[int, AngleValue]) -> Gates:
    return tuple(
        (
            kind,
            tuple([wires[wire] for wire in on]),
            angles and tuple([substituted(angle, values) for angle in angles]),
        )
        for kind, on, angles in gates
    )


def symbols_in(angles: Iterable[AngleValue]) -> set[int]:
    return {symbol for angle in angles for symbol, _ in as_linear(angle).terms}


def angles_of(gates: Gates) -> list[AngleValue]:
    return [angle for _, _, angles in gates for angle in angles]


def normal_values(gates: Gates) -> dict[int, AngleValue]:
    """A value for each symbol that puts the gates' angles in normal form.

    In normal form each angle is either the next variable, which a match binds, or a sum of earlier
    ones, which a match checks. Negative symbols stand for what the angles leave open.
    """
    angles = angles_of(gates)
    values: dict[int, AngleValue] = {
        symbol: Linear(0.0, ((-1 - symbol, 1.0),)) for symbol in symbols_in(angles)
    }
    variable = 0
    for angle in angles if values else ():
        known = as_linear(substituted(angle, values))
        if not known.terms or known.terms[0][0] >= 0:
            continue
        open_symbol, weight = known.terms[0]
        excess = weighted_sum([(known, 1.0), (Linear(0.0, ((variable, 1.0),)), -1.0)])
        for symbol, value in values.items():
            share = dict(as_linear(value).terms).get(open_symbol)
            if share is not None:
                values[symbol] = weighted_sum([(value, 1.0), (excess, -share / weight)])
        variable += 1
    return values


def parameter_values(
    parameters: Mapping[Any, AngleValue], variables: Sequence[AngleValue]
) -> dict[Any, AngleValue]:
    """What a match makes of a pattern's parameters. What it leaves open, as in rz(a + b), is 0."""
    known: dict[int, AngleValue] = dict.fromkeys(symbols_in(parameters.values()), 0.0)
    known.update(enumerate(variables))
    return {key: substituted(value, known) for key, value in parameters.items()}


def binding_angles(gates: Gates, normal: Gates) -> list[AngleValue]:
    """For each variable of the gates' normal form, the angle of `gates` that binds it."""
    bound: list[AngleValue] = []
    for angle, normal_angle in zip(angles_of(gates), angles_of(normal), strict=True):
        if len(bound) in symbols_in([normal_angle]):
            bound.append(angle)
    return bound
