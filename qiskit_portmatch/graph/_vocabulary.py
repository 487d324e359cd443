"""Gives kinds to the custom gates of a set of patterns, and makes gates of any kind."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter, ParameterExpression
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._linear import ANGLE_TOLERANCE

MOST_CUSTOM_GATES = gate_kinds.KIND_COUNT - gate_kinds.FIRST_CUSTOM
MOST_MATRIX_QUBITS = 8


class Vocabulary:
    """Custom gates, each with a parameter of its own for every angle, or with no angles.

    A gate is known by its name and its matrix together, so a namesake is never mistaken for it.
    """

    def __init__(self, gates: Iterable[Gate] = ()) -> None:
        self.gates = list(gates)

    def __len__(self) -> int:
        return len(self.gates)

    def angle_count(self, kind: int) -> int:
        if kind < gate_kinds.FIRST_CUSTOM:
            return gate_kinds.SHAPE[kind][1]
        gate = self.gates[kind - gate_kinds.FIRST_CUSTOM]
        return len(gate.params) if _is_symbolic(gate) else 0

    def shapes(self) -> dict[int, tuple[int, int]]:
        """The numbers of qubits and angles of each custom kind."""
        numbered = enumerate(self.gates, gate_kinds.FIRST_CUSTOM)
        return {kind: (gate.num_qubits, self.angle_count(kind)) for kind, gate in numbered}

    def name(self, kind: int) -> str:
        known = gate_kinds.NAME.get(kind) or gate_kinds.MARKS.get(kind)
        return known or self.gates[kind - gate_kinds.FIRST_CUSTOM].name

    def make(self, kind: int, angles: Sequence[Any]) -> Gate:
        if kind < gate_kinds.FIRST_CUSTOM:
            prototype = gate_kinds.PROTOTYPE[kind]
            return prototype.base_class(*angles) if angles else prototype
        gate = self.gates[kind - gate_kinds.FIRST_CUSTOM]
        return _bound(gate, dict(zip(gate.params, angles, strict=True))) if angles else gate

    def matrix(self, kind: int, angles: Sequence[Any]) -> Any:
        return Operator(self.make(kind, angles)).data

    def find(self, operation: Any) -> int | None:
        """The kind of a custom gate, if it is one of ours."""
        for kind, gate in enumerate(self.gates, gate_kinds.FIRST_CUSTOM):
            if (
                operation.name == gate.name
                and isinstance(operation, Gate)
                and operation.num_qubits == gate.num_qubits
                and self._is_instance(operation, kind)
            ):
                return kind
        return None

    def learn(self, operation: Any) -> int:
        """The kind of a custom gate, which is added if it is new."""
        kind = self.find(operation)
        if kind is not None:
            return kind
        if not isinstance(operation, Gate):
            raise ValueError(f"{operation.name!r} is not a unitary gate")
        if not 0 < operation.num_qubits <= MOST_MATRIX_QUBITS:
            raise ValueError(
                f"the gate {operation.name!r} acts on {operation.num_qubits} qubits; "
                f"a custom gate may act on 1 to {MOST_MATRIX_QUBITS}"
            )
        if len(self) == MOST_CUSTOM_GATES:
            raise ValueError(f"there are more than {MOST_CUSTOM_GATES} different custom gates")
        self.gates.append(_generic(operation))
        kind = self.find(operation)
        if kind is None:
            self.gates.pop()
            raise ValueError(f"the gate {operation.name!r} has no matrix that follows its angles")
        return kind

    def _is_instance(self, operation: Gate, kind: int) -> bool:
        angle_count = self.angle_count(kind)
        if len(operation.params) != angle_count and (angle_count or _is_symbolic(operation)):
            return False
        try:
            sample = _at_random_values(operation)
            expected = self.matrix(kind, sample.params if angle_count else ())
            return np.allclose(Operator(sample).data, expected, rtol=0, atol=ANGLE_TOLERANCE)
        except (QiskitError, TypeError):  # it has no matrix
            return False


def _is_symbolic(gate: Gate) -> bool:
    return any(isinstance(value, ParameterExpression) and value.parameters for value in gate.params)


def _alone(gate: Gate) -> QuantumCircuit:
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def _bound(gate: Gate, values: dict[Parameter, Any]) -> Gate:
    return _alone(gate).assign_parameters(values).data[0].operation


def _at_random_values(gate: Gate) -> Gate:
    if not _is_symbolic(gate):
        return gate
    random = np.random.default_rng(0)
    return _bound(gate, {symbol: random.uniform(0.1, 3) for symbol in _alone(gate).parameters})


def _generic(gate: Gate) -> Gate:
    """The gate with a parameter of its own for each angle."""
    if not _is_symbolic(gate):
        return gate
    fresh = [Parameter(f"{gate.name}_angle_{index}") for index in range(len(gate.params))]
    if len({value for value in gate.params if isinstance(value, Parameter)}) == len(fresh):
        return _bound(gate, dict(zip(gate.params, fresh, strict=True)))
    generic = gate.copy()
    generic.params, generic.definition = fresh, None
    return generic
