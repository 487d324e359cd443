"""Circuits from files."""

import json
from functools import cache
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

NAM_GATES = ["h", "x", "rz", "cx"]


@cache
def read_circuit(path: Path) -> QuantumCircuit:
    """A file's gates alone: peers differ in what they do at measurements and barriers."""
    if path.suffix == ".json":
        return trotter_step(path)
    written = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    circuit = QuantumCircuit(written.num_qubits, name=path.stem)
    for instruction in written.data:
        if instruction.name not in {"barrier", "measure"}:
            circuit.append(
                instruction.operation, [written.find_bit(q).index for q in instruction.qubits]
            )
    return circuit


def trotter_step(path: Path) -> QuantumCircuit:
    """Of a Hamiltonian, given as lists of `paulis` and `coeffs`."""
    terms = json.loads(path.read_text())
    hamiltonian = SparsePauliOp(terms["paulis"], terms["coeffs"])
    circuit = QuantumCircuit(hamiltonian.num_qubits, name=path.stem)
    circuit.append(PauliEvolutionGate(hamiltonian, 1.0), circuit.qubits)
    return circuit


def small_circuit() -> QuantumCircuit:
    """Three Toffoli gates in h, x, rz and cx: enough to make any optimiser load its tables."""
    circuit = QuantumCircuit(4)
    circuit.ccx([0, 2, 0], [1, 1, 1], [2, 3, 2])
    return transpile(circuit, basis_gates=NAM_GATES, optimization_level=0)
