"""Reads OpenQASM 3 with Qiskit's importer, extended to what people write and other tools export.

The reader is a stack of classes, each of which adds kinds of statement to the one before: those on
qubits, storage, variables, control flow and subroutines.
"""

from __future__ import annotations

from openqasm3 import ast
from qiskit import QuantumCircuit

from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._qasm3_subroutines import SubroutineReader
from qiskit_portmatch.cli.formats._qasm3_syntax import statements_of
from qiskit_portmatch.cli.formats._unrolling import Unroller


def from_qasm3(text: str, dialect: Dialect, decides_constants: bool) -> QuantumCircuit:
    reader = SubroutineReader(text, dialect, decides_constants)
    return Unroller().unrolled(reader.convert(ast.Program(statements_of(text))).circuit)
