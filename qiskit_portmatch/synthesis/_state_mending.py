"""Qiskit expands some valid states wrongly, or not at all. Those get our definition."""

from __future__ import annotations

from collections.abc import Collection
from copy import copy
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlledGate, Gate, Instruction
from qiskit.circuit.library import Initialize, StatePreparation

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.synthesis._state_errors import error_of_expansion
from qiskit_portmatch.synthesis._states import (
    SynthesisLimits,
    amplitudes_of,
    by_rotations,
    prepared,
)

MOST_ERROR = 1e-8  # in norm; a tenth of what `verify` allows a whole circuit
MOST_WRAPPERS = 200  # within each other, which Python's stack still holds
PLAIN_NAMES = frozenset((*gate_kinds.STANDARD_NAMES, "measure", "reset", "barrier", "delay"))


class StateMender:
    """Its methods give the same object if nothing is wrong, and change none.

    Args:
        native: The names of operations that the device runs as they are.
    """

    def __init__(self, native: Collection[str] = ()) -> None:
        self._native, self._depth = native, 0
        self._done: dict[tuple[int, bool], tuple[Any, Any]] = {}  # with the original, for its id

    def circuit(self, circuit: QuantumCircuit, is_modified: bool = False) -> QuantumCircuit:
        """Args: is_modified: Whether it is controlled, inverted or raised to a power."""
        out = circuit
        for index, step in enumerate(() if _is_plain(circuit) else circuit.data):
            if step.is_standard_gate():
                continue
            if (new := self.operation(old := step.operation, is_modified)) is not old:
                out = circuit.copy() if out is circuit else out
                out.data[index] = step.replace(operation=new)
        return out

    def operation(self, operation: Any, is_modified: bool = False) -> Any:
        key = id(operation), is_modified
        if key not in self._done and self._depth < MOST_WRAPPERS:
            self._depth += 1
            self._done[key] = operation, self._mended(operation, is_modified)
            self._depth -= 1
        return self._done.get(key, (None, operation))[1]

    def _mended(self, operation: Any, is_modified: bool) -> Any:
        if blocks := getattr(operation, "blocks", ()):
            bodies = [self.circuit(body) for body in blocks]
            is_same = all(new is old for new, old in zip(bodies, blocks, strict=True))
            return operation if is_same else operation.replace_blocks(bodies)
        if operation.name in self._native and not is_modified:
            return operation
        if isinstance(operation, StatePreparation):
            return _mended_state(operation, is_modified)
        if isinstance(operation, AnnotatedOperation):
            base = self.operation(operation.base_op, True)
            is_same = base is operation.base_op
            return operation if is_same else AnnotatedOperation(base, operation.modifiers)
        if type(operation) is ControlledGate and operation.base_gate is not None:
            return self._controlled(operation)
        if not _may_hold_a_state(operation) or (body := operation.definition) is None:
            return operation
        new = self.circuit(body, is_modified)
        return operation if new is body else _defined_as(operation, new)

    def _controlled(self, gate: Any) -> Any:
        """Its own definition was made from the faulty one, and no longer names the state."""
        if (base := self.operation(gate.base_gate, True)) is gate.base_gate:
            return gate
        # Binding a controlled gate may leave the definition of its base gate as it was.
        body = base.definition
        if 0 < len(base.params) == body.num_parameters and set(body.parameters) != set(base.params):
            base = _defined_as(base, body.assign_parameters(base.params))
        return base.control(gate.num_ctrl_qubits, gate.label, gate.ctrl_state, annotated=False)


def _mended_state(preparation: Any, is_modified: bool) -> Any:
    amplitudes = amplitudes_of(preparation, most_qubits=np.inf)
    if amplitudes is None or error_of_expansion(preparation, amplitudes) <= MOST_ERROR:
        return preparation
    is_inverse = preparation.name.endswith("_dg")
    ours = prepared(amplitudes, SynthesisLimits())[0]
    mended = _defined_as(preparation, ours.inverse() if is_inverse else ours)
    if error_of_expansion(mended, amplitudes) > MOST_ERROR:  # Qiskit rounds the wider matrices
        ours = by_rotations(amplitudes)
        mended.definition = ours.inverse() if is_inverse else ours
    if is_modified:  # the inverse of the named gate would be expanded by Qiskit again
        return _defined_as(Gate("prepared_state", preparation.num_qubits, []), mended.definition)
    return mended


def _defined_as(operation: Any, definition: QuantumCircuit) -> Any:
    new = copy(operation)
    new.definition = definition
    return new


def _may_hold_a_state(operation: Any) -> bool:
    """Qiskit's other gates hold none, and their definitions may take long to make."""
    kind = getattr(operation, "base_class", type(operation))
    is_foreign = isinstance(operation, Instruction) and not kind.__module__.startswith("qiskit.")
    return is_foreign or kind in (Gate, Instruction, Initialize)


def _is_plain(circuit: QuantumCircuit) -> bool:
    return PLAIN_NAMES.issuperset(circuit.count_ops())
