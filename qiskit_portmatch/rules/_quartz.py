"""Reads the equivalence classes of Quartz (Xu et al., 2022), in either of its JSON formats.

A file is `[header, {name: [[summary, gates], ...]}]`, and a gate `[name, outputs, inputs]`. The
older format works out angles with gates in each circuit, and the newer in its header.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from math import isfinite, pi
from typing import Any

from qiskit_portmatch.graph import (
    MOST_MATRIX_QUBITS,
    AngleValue,
    Linear,
    Vocabulary,
    gate_kinds,
    weighted_sum,
)
from qiskit_portmatch.matching import MOST_PATTERN_GATES, Gates
from qiskit_portmatch.rules._forms import RuleForm, rules_from_equations

_ARITHMETIC = ("add", "neg", "mult", "pi")
_FIXED_ROTATIONS = {
    f"{name}{quarters}": (name, angle)
    for name in ("rx", "ry", "rxx")
    for quarters, angle in ((1, pi / 2), (3, -pi / 2))
}

_Angles = dict[str, AngleValue]


def read_quartz(content: bytes) -> list[RuleForm]:
    """Raises a ValueError that completes the sentence "The file ..."."""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"is not valid JSON: {error}") from None
    try:
        equations = list(_equations(*data))
    except ValueError as error:
        raise ValueError(f"is not a Quartz rule file that we can read: {error}") from None
    except (TypeError, LookupError, AttributeError, ArithmeticError):
        raise ValueError("is not a Quartz rule file: expected [header, {name: circuits}]") from None
    try:
        return rules_from_equations(equations, Vocabulary())
    except ValueError as error:
        raise ValueError(f"holds a false rule: {error}") from None


def _equations(header: Any, classes: Any) -> Iterator[tuple[Gates, Gates]]:
    shared: _Angles = {}
    for index, entry in enumerate(header[0][1:] if header else ()):
        if isinstance(entry, list):
            _calculate(entry[0], entry[1], entry[2], shared)
        elif entry != "":
            shared[f"P{index}"] = float(entry)
    for name, members in classes.items():
        try:
            circuits = sorted((_circuit(gates, dict(shared)) for _, gates in members), key=len)
        except ValueError as error:
            raise ValueError(f"in class {name!r}, {error}") from None
        yield from ((circuit, circuits[0]) for circuit in circuits[1:])


def _circuit(entries: Any, known: _Angles) -> Gates:
    gates = []
    for name, outputs, inputs in entries:
        if name in _ARITHMETIC:
            _calculate(name, outputs, inputs, known)
            continue
        standard, *angles = _FIXED_ROTATIONS.get(name, (name,))
        angles += [_angle(wire, known) for wire in inputs if wire[0] == "P"]
        wires = tuple(int(wire[1:]) for wire in inputs if wire[0] == "Q")
        kind = gate_kinds.KIND.get(standard)
        if kind is None or gate_kinds.SHAPE[kind] != (len(wires), len(angles)):
            raise ValueError(f"no standard gate is called {name!r} and takes {inputs}")
        if len(set(wires)) < len(wires) or not all(
            0 <= wire < MOST_MATRIX_QUBITS for wire in wires
        ):
            raise ValueError(f"{inputs} are not distinct qubits below Q{MOST_MATRIX_QUBITS}")
        gates.append((kind, wires, tuple(angles)))
    if len(gates) > MOST_PATTERN_GATES:
        raise ValueError(f"a circuit has more than {MOST_PATTERN_GATES} gates")
    return gates


def _angle(wire: str, known: _Angles) -> Any:
    angle = known.get(wire, Linear(0.0, ((abs(int(wire[1:])), 1.0),)))
    if not isinstance(angle, Linear) and not isfinite(angle):
        raise ValueError(f"the angle {wire} is not finite")
    return angle


def _calculate(name: str, outputs: Any, inputs: Any, known: _Angles) -> None:
    values = sorted((_angle(wire, known) for wire in inputs), key=lambda v: isinstance(v, Linear))
    if name in ("add", "neg"):
        known[outputs[0]] = weighted_sum((value, 1 if name == "add" else -1) for value in values)
    elif name not in _ARITHMETIC or isinstance(values[0], Linear):
        raise ValueError(f"the angle {name}({', '.join(inputs)}) is not linear")
    else:
        known[outputs[0]] = (
            pi / values[0] if name == "pi" else weighted_sum([(values[1], values[0])])
        )
