"""Circuits as plain lists of gates, as Quartz's files hold them."""

import json
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.circuit.library import get_standard_gate_name_mapping

GATES = get_standard_gate_name_mapping()

Pattern = list[tuple[str, list[int]]]


def read_classes(path: Path) -> list[list[Pattern]]:
    _, classes = json.loads(path.read_text())
    return [
        [
            [(name, [int(wire[1:]) for wire in wires]) for name, wires, _ in gates]
            for _, gates in members
        ]
        for members in classes.values()
    ]


def width_of(pattern: Pattern) -> int:
    return 1 + max(max(wires) for _, wires in pattern)


def as_circuit(pattern: Pattern) -> QuantumCircuit:
    qubits = [Qubit() for _ in range(width_of(pattern))]
    gates = [CircuitInstruction(GATES[name], [qubits[i] for i in on]) for name, on in pattern]
    return QuantumCircuit.from_instructions(gates, qubits=qubits)
