"""Writes a circuit file, but only one that reads back as the circuit."""

from __future__ import annotations

import re
import sys
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from qiskit_portmatch._files import write_atomically
from qiskit_portmatch.cli.formats._comparing import difference
from qiskit_portmatch.cli.formats._exporting import as_qasm2, as_qasm3, one_operation_to_an_if
from qiskit_portmatch.cli.formats._layouts import layout_comments
from qiskit_portmatch.cli.formats._qpy import dumped, loaded
from qiskit_portmatch.cli.formats._qpy_annotations import annotation_namespaces
from qiskit_portmatch.cli.formats._reading import STREAM, from_text
from qiskit_portmatch.cli.formats._unrolling import Unroller

_ADVICE = {
    "qpy": "; try --format qasm3",
    "qasm2": "; try --format qasm3 or QPY (--format qpy)",
    "qasm3": "; try QPY (--format qpy)",
}


def format_for(path: Path, input_format: str) -> str:
    suffix = path.suffix.lower().lstrip(".")
    if suffix in ("qasm2", "qasm3", "qpy"):
        return suffix
    return "qasm3" if (suffix, input_format) == ("qasm", "qpy") else input_format


def write_circuit(circuit: QuantumCircuit, path: Path, file_format: str) -> None:
    if file_format != "qpy" and (namespaces := annotation_namespaces(circuit)):
        raise ValueError(
            f"{path}: not written as {file_format}, which would lose the annotations in the "
            f"namespace {min(namespaces)!r}; try QPY (--format qpy)"
        )
    try:
        content = _as_qpy(circuit) if file_format == "qpy" else _as_text(circuit, file_format)
    except (QiskitError, ValueError, OverflowError) as error:
        cause = str(getattr(error, "message", error)).rstrip(".")
        advice = _ADVICE[file_format]
        raise ValueError(f"{path}: not written as {file_format}: {cause}{advice}") from None
    if path == STREAM:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    else:
        write_atomically(path, content)


def _as_qpy(circuit: QuantumCircuit) -> bytes:
    read = loaded(content := dumped(circuit))
    if found := difference(circuit, read, None, has_inner_phases=True):
        raise ValueError(found)
    return content


def _as_text(circuit: QuantumCircuit, file_format: str) -> bytes:
    is_newer, circuit = file_format == "qasm3", Unroller().unrolled(circuit)
    circuit = circuit if is_newer else one_operation_to_an_if(circuit)
    text = as_qasm3(circuit) if is_newer else as_qasm2(circuit)
    text = "\n".join([text.rstrip(), *layout_comments(circuit), ""])
    read = from_text(text, "on reading it back", Path(), decides_constants=False).circuit
    # The exporter declares parameters in the circuit's order, and may change their names.
    symbols = [read.get_parameter(name) for name in re.findall(r"(?m)^input float\S* (\S+);", text)]
    if found := difference(circuit, read, symbols, has_inner_phases=is_newer):
        raise ValueError(found)
    return text.encode()
