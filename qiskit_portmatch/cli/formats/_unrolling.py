"""Writes a circuit's own gates out in standard ones.

Qiskit would know such gates by name alone, and export them without their phases.
"""

from __future__ import annotations

import random
from collections.abc import Hashable, Sequence
from math import isfinite
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator

from qiskit_portmatch.cli.formats._bodies import with_bodies
from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._limits import Budget, check_depth
from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.optimiser import MOST_NESTING

MOST_REMEMBERED = 1000  # gates of one definition
TOLERANCE = 1e-11
_BUILT_IN = frozenset(("measure", "reset", "barrier", "delay", "store"))


class Unroller:
    """Args: dialect: Given where a name has one definition, and says what opaque names mean."""

    def __init__(self, dialect: Dialect | None = None) -> None:
        self._dialect = dialect
        self._sizes: dict[str, tuple[int, int]] = {}  # gates and depth, by name
        self._written: dict[Hashable, QuantumCircuit] = {}

    def measure(self, circuit: QuantumCircuit, budget: Budget) -> None:
        """Spends what `unrolled` would add."""
        for step in circuit.data:
            if step.is_control_flow():
                for body in step.operation.blocks:
                    self.measure(body, budget)
            elif not step.is_standard_gate():
                size, _ = self._size(step.operation, step.name, 1)
                budget.spend(size - 1, f"the gate {step.name!r}")

    def _size(self, operation: Any, outermost: str, level: int) -> tuple[int, int]:
        check_depth(level, outermost)
        if operation.name in self._sizes:
            return self._sizes[operation.name]
        size, depth, definition = 1, 1, getattr(operation, "definition", None)
        for step in () if definition is None else definition.data:
            is_leaf = step.is_standard_gate()
            inner = (1, 0) if is_leaf else self._size(step.operation, outermost, level + 1)
            size, depth = size + inner[0], max(depth, inner[1] + 1)
        check_depth(depth, outermost)
        if self._dialect is not None:
            self._sizes[operation.name] = size, depth
        return size, depth

    def unrolled(self, circuit: QuantumCircuit, nesting: int = 0) -> QuantumCircuit:
        if nesting > MOST_NESTING:
            raise ValueError(f"control flow is nested more than {MOST_NESTING} deep")
        result = circuit.copy_empty_like()
        for step in circuit.data:
            if step.is_control_flow():
                inside = with_bodies(step, lambda body: self.unrolled(body, nesting + 1))
                result.append(inside, copy=False)
                continue
            _check(step)
            if step.is_standard_gate() and not step.qubits:
                result.global_phase += step.params[0]
            elif step.is_standard_gate() or (inner := self._inner(step.operation)) is None:
                result.append(step, copy=False)
            else:
                result.compose(inner, step.qubits, step.clbits, inplace=True)
        return result

    def _inner(self, operation: Any) -> QuantumCircuit | None:
        is_named = self._dialect is not None and isinstance(operation, Gate)
        key = (operation.name, *operation.params) if is_named else None
        if key in self._written:
            return self._written[key]
        if (definition := getattr(operation, "definition", None)) is None:
            return self._opaque(operation) if isinstance(operation, Gate) else None
        inner = recognised(operation.name, operation.params, self.unrolled(definition))
        if is_named and len(inner) <= MOST_REMEMBERED:
            self._written[key] = inner
        return inner

    def _opaque(self, gate: Gate) -> QuantumCircuit | None:
        """An opaque gate with a known name and shape, such as `delay`, is that gate."""
        known, shape = (self._dialect or {}).get(gate.name), (gate.num_qubits, len(gate.params))
        circuit = QuantumCircuit(gate.num_qubits)
        if known and (known.num_qubits, known.num_params) == shape:
            circuit.append(known.constructor(*gate.params), circuit.qubits)
            return self.unrolled(circuit)
        if (standard := _standard(gate.name, gate.params, gate.num_qubits)) is not None:
            return standard
        if gate.name in gate_kinds.KIND or gate.name in _BUILT_IN:
            raise ValueError(f"the opaque gate {gate.name!r} has a standard name but not its shape")
        return None


def recognised(name: str, angles: Sequence[Any], body: QuantumCircuit) -> QuantumCircuit:
    """The standard gate of that name, if the body is that gate up to phase; or else the body.

    Exporters define the standard gates that the language lacks, such as `ecr`.
    """
    standard = _standard(name, angles, body.num_qubits)
    if standard is None or len(body) > MOST_REMEMBERED:
        return body
    if not all(step.is_standard_gate() for step in body.data):
        return body
    symbols, generator, factors = [*standard.parameters, *body.parameters], random.Random(0), []
    for _ in range(2 if symbols else 1):
        values = {symbol: generator.uniform(0.1, 0.9) for symbol in symbols}
        own, known = (
            Operator(side.assign_parameters(values, strict=False) if values else side).data
            for side in (body, standard)
        )
        factors.append(np.vdot(known, own) / len(own))
        if not np.allclose(own, factors[0] * known, rtol=0, atol=TOLERANCE):
            return body
    standard.global_phase = np.angle(factors[0]) if abs(factors[0] - 1) > 1e-14 else 0
    return standard


def _standard(name: str, angles: Sequence[Any], width: int) -> QuantumCircuit | None:
    kind = gate_kinds.KIND.get(name)
    if kind is None or gate_kinds.SHAPE[kind] != (width, len(angles)):
        return None
    circuit = QuantumCircuit(width)
    circuit.append(gate_kinds.PROTOTYPE[kind].base_class(*angles), circuit.qubits)
    return circuit


def _check(step: Any) -> None:
    for value in step.params:
        if isinstance(value, float) and not isfinite(value):
            raise ValueError(f"the gate {step.name!r} has the angle {value}")
