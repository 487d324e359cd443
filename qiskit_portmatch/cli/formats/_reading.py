"""Reads a circuit file into standard gates."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import NamedTuple

from qiskit import QuantumCircuit

from qiskit_portmatch.cli.formats._dialects import dialect
from qiskit_portmatch.cli.formats._layouts import take_layout
from qiskit_portmatch.cli.formats._limits import read_at_most
from qiskit_portmatch.cli.formats._qasm2 import from_qasm2
from qiskit_portmatch.cli.formats._qpy import from_qpy
from qiskit_portmatch.cli.formats._source import PlacedError, Source, decoded

STREAM = Path("-")

_PHASE_COMMENT = re.compile(r"^// gphase\((-?\d{1,9}(?:\.\d+)?(?:e-\d+)?)\); *$", re.MULTILINE)
# pytket tests single bits and ranges in its OpenQASM 2, which only OpenQASM 3's grammar has.
_WIDER_CONDITION = re.compile(r"\bif\s*\(\s*\w+\s*[\[<>!]")


class CircuitFile(NamedTuple):
    circuit: QuantumCircuit
    format: str
    is_placed: bool  # by the file itself, and not only by its comments


def read_circuit(path: Path) -> CircuitFile:
    """A ValueError names the file, the place and the cause."""
    name = "standard input" if path == STREAM else str(path)
    try:
        if path == STREAM:
            content = read_at_most(sys.stdin.buffer)
        else:
            with path.open("rb") as file:
                content = read_at_most(file)
        if content.startswith(b"QISKIT"):
            circuit = from_qpy(content)
            return CircuitFile(circuit, "qpy", circuit.layout is not None)
        return from_text(decoded(content), name, path.parent)
    except (KeyboardInterrupt, OSError, MemoryError, PlacedError):
        raise
    except BaseException as error:
        raise ValueError(f"{name}: {_cause(error)}") from None


def from_text(text: str, name: str, folder: Path, decides_constants: bool = True) -> CircuitFile:
    """Args: decides_constants: If not, a condition on constants stays in the circuit."""
    source = Source(text, name, folder)
    try:
        circuit, version = _parsed(source, decides_constants)
        is_placed = circuit.layout is not None
        take_layout(circuit, text)
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # Qiskit's readers raise all kinds, and may panic
        raise PlacedError(source.located(_cause(error))) from None
    if version == 2:
        circuit.global_phase += sum(map(float, _PHASE_COMMENT.findall(text)))
    return CircuitFile(circuit, f"qasm{version}", is_placed)


def _parsed(source: Source, decides_constants: bool) -> tuple[QuantumCircuit, int]:
    text, libraries = source.text, source.libraries
    if not text.strip():
        raise ValueError("it holds no circuit")
    stated = re.match(r"\s*OPENQASM\s+(\d+)[\d.]*", text)
    seems_newer = "stdgates.inc" in libraries or re.search(r"\bqubit\b", text)
    version = 3 if (stated[1] == "3" if stated else seems_newer) else 2
    if version == 2 and _WIDER_CONDITION.search(text) and "hqslib1.inc" in libraries:
        text, version = text.replace(stated[0], "OPENQASM 3", 1) if stated else text, 3
    if version == 2:
        return from_qasm2(text, dialect(2, libraries)), 2
    # Imported late: the parser takes a third of a second to load.
    from qiskit_portmatch.cli.formats._qasm3 import from_qasm3

    return from_qasm3(text, dialect(3, libraries), decides_constants), 3


def _cause(error: BaseException) -> str:
    if isinstance(error, RecursionError):
        return "a block, an expression, a definition or an include is nested too deeply"
    return str(getattr(error, "message", error)).removeprefix("<input>:") or repr(error)
