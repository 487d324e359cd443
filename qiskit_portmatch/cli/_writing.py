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
    return {
        "initial": circuit.layout.initial_index_layout(filter_ancillas=True),
        "final": circuit.layout.final_index_layout(),
    }


def write_circuit(circuit: QuantumCircuit, path: Path, file_format: str) -> None:
    if file_format == "qpy":
        qpy.dump(circuit, buffer := io.BytesIO())
        write_atomically(path, buffer.getvalue())
        return
    try:
        lines = [(qasm2 if file_format == "qasm2" else qasm3).dumps(circuit).rstrip()]
    except QiskitError as error:
        raise ValueError(f"{path}: {error.message}; try another --format") from None
    if circuit.global_phase != 0 and not circuit.parameters:
        # OpenQASM 2 has no global phase, and Qiskit's exporter leaves it out of OpenQASM 3.
        lines.append(f"{'// ' * (file_format == 'qasm2')}gphase({float(circuit.global_phase)!r});")
    lines += [f"// {end} layout: {qubits}" for end, qubits in (layout_of(circuit) or {}).items()]
    write_atomically(path, "\n".join([*lines, ""]).encode())
