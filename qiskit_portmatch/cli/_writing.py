"""Writes a circuit file, with its layout and its global phase."""

from __future__ import annotations

import io
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.exceptions import QiskitError

from qiskit_portmatch._files import write_atomically


def format_for(path: Path, input_format: str) -> str:
    suffix = path.suffix.lower().lstrip(".")
    if suffix in ("qasm2", "qasm3", "qpy"):
        return suffix
    return "qasm3" if (suffix, input_format) == ("qasm", "qpy") else input_format


def layout_of(circuit: QuantumCircuit) -> dict[str, list[int]] | None:
    """The qubits on which each of the input's starts and ends."""
    if circuit.layout is None:
        return None
    try:
        initial = circuit.layout.initial_index_layout(filter_ancillas=True)
    except TypeError:  # OpenQASM 3's physical qubits come from no virtual ones
        return None
    return {"initial": initial, "final": circuit.layout.final_index_layout()}


def write_circuit(circuit: QuantumCircuit, path: Path, file_format: str) -> None:
    if file_format == "qpy":
        qpy.dump(circuit, buffer := io.BytesIO())
        write_atomically(path, buffer.getvalue())
        return
    try:
        text = (
            qasm3.dumps(circuit)
            if file_format == "qasm3"
            else qasm2.dumps(_one_gate_to_an_if(circuit))
        )
    except QiskitError as error:
        raise ValueError(f"{path}: {error.message}; try another --format") from None
    lines = [text.rstrip()]
    if phase := _numeric_phase(circuit):
        # OpenQASM 2 has no global phase, and Qiskit's exporter leaves it out of OpenQASM 3.
        lines.append(f"{'// ' * (file_format == 'qasm2')}gphase({phase!r});")
    lines += [f"// {end} layout: {qubits}" for end, qubits in (layout_of(circuit) or {}).items()]
    write_atomically(path, "\n".join([*lines, ""]).encode())


def _numeric_phase(circuit: QuantumCircuit) -> float:
    """The global phase, with any parameter in it at zero."""
    phase = circuit.global_phase
    symbols = getattr(phase, "parameters", ())
    return float(phase.bind(dict.fromkeys(symbols, 0)) if symbols else phase)


def _one_gate_to_an_if(circuit: QuantumCircuit) -> QuantumCircuit:
    """OpenQASM 2 allows no more. Gates cannot change a condition, so each may test it again."""
    result = circuit.copy_empty_like()
    for step in circuit.data:
        bodies = list(step.operation.blocks) if step.name == "if_else" else []
        if len(bodies) != 1 or any(inner.clbits for inner in bodies[0].data):
            result.append(step, copy=False)
            continue
        outer = dict(zip(bodies[0].qubits, step.qubits, strict=True))
        for inner in bodies[0].data:
            with result.if_test(step.operation.condition):
                result.append(inner.operation, [outer[qubit] for qubit in inner.qubits])
    return result
