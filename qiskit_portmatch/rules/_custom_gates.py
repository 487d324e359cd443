"""Stores a custom gate as its name and a definition in standard gates, which needs no pickle."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator

from qiskit_portmatch.graph import (
    MOST_CUSTOM_GATES,
    MOST_MATRIX_QUBITS,
    GateRecord,
    Symbols,
    Templates,
    Vocabulary,
    gate_kinds,
)
from qiskit_portmatch.matching import GLOBAL_PHASE

MOST_ANGLES = 256


def gate_definitions(vocabulary: Vocabulary) -> tuple[list[Any], list[list[GateRecord]]]:
    """Each gate's [name, qubits, angles], and each gate's definition."""
    entries, definitions = [], []
    for gate, (width, angle_count) in zip(
        vocabulary.gates, vocabulary.shapes().values(), strict=True
    ):
        symbols = Symbols()
        for parameter in gate.params[:angle_count]:
            symbols.read(parameter)
        definitions.append(list(_unrolled(gate, tuple(range(width)), symbols)))
        if len(symbols.expressions) > angle_count:
            raise ValueError(f"{gate.name!r} cannot be saved: its definition has non-linear angles")
        entries.append([gate.name, width, angle_count])
    return entries, definitions


def vocabulary_from(entries: list[Any], definitions: Templates) -> Vocabulary:
    if len(entries) != len(definitions) or len(entries) > MOST_CUSTOM_GATES:
        raise ValueError("the custom gates do not fit their definitions")
    standard, gates = Vocabulary(), []
    for index, (name, width, angle_count) in enumerate(entries):
        if not (0 < width <= MOST_MATRIX_QUBITS and 0 <= angle_count <= MOST_ANGLES) or any(
            definitions.needs()[index] > (width, angle_count)
        ):
            raise ValueError(f"the custom gate {name!r} has an impossible shape")
        parameters = [Parameter(f"{name}_angle_{place}") for place in range(angle_count)]
        symbols, definition = Symbols(), QuantumCircuit(int(width))
        for parameter in parameters:
            symbols.read(parameter)
        for kind, wires, angles in definitions.entry(index):
            definition.append(
                standard.make(kind, [symbols.write(angle) for angle in angles]), wires
            )
        gates.append(Gate(str(name), int(width), parameters))
        gates[-1].definition = definition
    return Vocabulary(gates)


def _unrolled(gate: Gate, wires: tuple[int, ...], symbols: Symbols) -> Iterator[GateRecord]:
    definition = gate.definition
    if definition is None:
        if gate.is_parameterized():
            raise ValueError(f"{gate.name!r} cannot be saved: it has angles but no definition")
        definition = UnitaryGate(Operator(gate)).definition
    yield GLOBAL_PHASE, (), _angles([definition.global_phase], symbols)
    for inner in definition.data:
        on = tuple(wires[definition.find_bit(qubit).index] for qubit in inner.qubits)
        if inner.is_standard_gate():
            yield gate_kinds.KIND[inner.name], on, _angles(inner.params, symbols)
        else:
            yield from _unrolled(inner.operation, on, symbols)


def _angles(values: list[Any], symbols: Symbols) -> tuple[Any, ...]:
    angles = tuple(symbols.read(value) for value in values)
    if None in angles:
        raise ValueError("a custom gate cannot be saved: an angle is too large or not finite")
    return angles
