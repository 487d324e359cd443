"""Reads OpenQASM 2 with Qiskit's importer, once the text is known to be within the limits."""

from __future__ import annotations

import re
from dataclasses import replace

from qiskit import QuantumCircuit, qasm2

from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._limits import Budget
from qiskit_portmatch.cli.formats._source import place
from qiskit_portmatch.cli.formats._unrolling import Unroller

MOST_DEFINITIONS = 15_000  # the importer's memory grows with their square
MOST_OPERATORS = 1000  # of one statement, which the importer follows by recursion

_REGISTER = re.compile(r"\b([qc])reg\s+(\w+)\s*\[\s*0*(\d{1,18})")
_DEFINITION = re.compile(r"\b(?:gate|opaque)\s+(\w+)")
_LONG_STATEMENT = re.compile(rf"(?:^|;)([^;]{{{MOST_OPERATORS},}})")
_LONG_NUMBER = re.compile(r"(?:\[|OPENQASM)\s*(?:\d+\.)?\d{19}")
# PennyLane gives these two any number of qubits.
_PHASE_OPERANDS = re.compile(r"(\bgphase\s*\([^;]*\))([^;()]+)")
_WIDE_IDENTITY = re.compile(r"(?<![\w)])(?<!\) )id\s[^;(){}]*,[^;(){}]*;")


def from_qasm2(text: str, dialect: Dialect) -> QuantumCircuit:
    budget = Budget(len(text), text)
    _check_limits(text, budget)
    # Quantinuum's names start with capitals, which the language does not allow.
    for name in [name for name in dialect if name[0].isupper() and name not in ("U", "CX")]:
        text = re.sub(rf"\b{name}\b", f"gate_{name}", text)
        dialect = {key: gate for key, gate in dialect.items() if key != name} | {
            f"gate_{name}": replace(dialect[name], name=f"gate_{name}")
        }
    taken = {*_DEFINITION.findall(text), *(found[2] for found in _REGISTER.finditer(text))}
    if "gphase" not in taken:
        text = _PHASE_OPERANDS.sub(lambda found: found[1] + re.sub(".", " ", found[2]), text)
    if "id" not in taken:
        text = _WIDE_IDENTITY.sub(lambda found: found[0].replace(",", ";id "), text)
    # Only built-in instructions are given: any other shifts the definitions that follow it.
    known = [gate for name, gate in dialect.items() if name not in taken]
    circuit = qasm2.loads(
        text,
        include_path=[],
        custom_instructions=known,
        custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
    )
    unroller = Unroller(dialect)
    unroller.measure(circuit, budget)
    return unroller.unrolled(circuit)


def _check_limits(text: str, budget: Budget) -> None:
    for found in _REGISTER.finditer(text):
        try:
            budget.declare(
                found[2], int(found[3]), "qubits" if found[1] == "q" else "classical bits"
            )
        except ValueError as error:
            raise ValueError(f"{place(text, found.start())}: {error}") from None
    if len(_DEFINITION.findall(text)) > MOST_DEFINITIONS:
        raise ValueError(f"it defines over {MOST_DEFINITIONS:,} gates, which is the limit")
    for found in _LONG_STATEMENT.finditer(text):
        if len(re.findall(r"[-+*/^(]", found[1])) > MOST_OPERATORS:
            where = place(text, found.end() - len(found[1].lstrip()))
            raise ValueError(f"{where}: a statement has over {MOST_OPERATORS:,} operators")
    if number := _LONG_NUMBER.search(text):  # Qiskit panics on these
        raise ValueError(f"{place(text, number.start())}: this number is too large")
