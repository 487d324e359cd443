"""Goes through a circuit, and makes its named gates afresh."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction
from qiskit.circuit.library import DiagonalGate, Initialize, UnitaryGate

from qiskit_portmatch._operations import is_reset
from qiskit_portmatch.synthesis._controlled import controlled
from qiskit_portmatch.synthesis._eigenbasis import in_its_eigenbasis
from qiskit_portmatch.synthesis._evolutions import in_a_good_order
from qiskit_portmatch.synthesis._matrices import MOST_MATRIX_QUBITS, diagonal, structured
from qiskit_portmatch.synthesis._relative_phases import with_wide_relative_phases
from qiskit_portmatch.synthesis._states import SynthesisLimits, amplitudes_of, prepared

MOST_WRAPPERS = 32  # within each other


class Synthesis(NamedTuple):
    operation: Any  # or a whole circuit
    circuit: QuantumCircuit
    amplitudes: Any = None  # if it stands for the operation only from zero
    spent: float = 0.0
    is_reordered: bool = False  # by the user's leave


def with_named_gates(
    circuit: QuantumCircuit, starts_at_zero: bool, means: SynthesisLimits
) -> tuple[QuantumCircuit, list[Synthesis]]:
    """Args: starts_at_zero: Whether that may be used. `Initialize` resets."""
    rebuilder = _NamedGateRebuilder(means)
    return rebuilder.rebuilt(
        circuit, set(circuit.qubits if starts_at_zero else ()), 0
    ), rebuilder.made


class _NamedGateRebuilder:
    def __init__(self, means: SynthesisLimits) -> None:
        self._means, self.made = means, list[Synthesis]()

    def rebuilt(self, circuit: QuantumCircuit, zeros: set[Any], depth: int) -> QuantumCircuit:
        """The same object if nothing changes."""
        out, count = circuit.copy_empty_like(), len(self.made)
        if self._means.pairs_toffolis and (paired := with_wide_relative_phases(circuit)):
            self.made.append(Synthesis(circuit, paired))
            circuit = paired
        for step in circuit.data:
            new = None
            if not (step.is_standard_gate() or step.is_control_flow() or step.is_directive()):
                new = self._new(step.operation, [qubit in zeros for qubit in step.qubits], depth)
            if new is None:
                out.append(step, copy=False)
            else:
                out.compose(new, step.qubits, step.clbits, inplace=True, copy=False)
            if is_reset(step):
                zeros.update(step.qubits)
            elif step.name != "barrier":
                zeros.difference_update(step.qubits)
        return out if len(self.made) > count else circuit

    def _new(self, operation: Any, are_zero: list[bool], depth: int) -> QuantumCircuit | None:
        if made := self._synthesis(operation, all(are_zero)):
            self.made.append(made)
            if not isinstance(operation, Initialize):
                return made.circuit
            resets = QuantumCircuit(operation.num_qubits)
            resets.reset(resets.qubits)
            return resets & made.circuit
        is_wrapper = type(operation) in (Gate, Instruction) and operation.label is None
        if not is_wrapper or depth > MOST_WRAPPERS or (body := operation.definition) is None:
            return None
        zeros = {qubit for qubit, is_zero in zip(body.qubits, are_zero, strict=True) if is_zero}
        return new if (new := self.rebuilt(body, zeros, depth + 1)) is not body else None

    def _synthesis(self, operation: Any, is_from_zero: bool) -> Synthesis | None:
        means = self._means
        if (amplitudes := amplitudes_of(operation)) is not None:
            if not (
                isinstance(operation, Initialize)
                or (is_from_zero and operation.name == "state_preparation")
            ):
                return None
            circuit, spent = prepared(amplitudes, means)
            return Synthesis(operation, circuit, amplitudes, spent)
        if reordered := in_a_good_order(operation):
            circuit = QuantumCircuit(operation.num_qubits)
            circuit.append(reordered, circuit.qubits)
            return Synthesis(operation, circuit, is_reordered=True)
        if isinstance(operation, UnitaryGate):
            found = (
                structured(operation.to_matrix(), means.is_late)
                if operation.num_qubits > 2
                else None
            )
        elif isinstance(operation, DiagonalGate):
            is_narrow = operation.num_qubits <= MOST_MATRIX_QUBITS
            found = diagonal(np.array(operation.params, complex)) if is_narrow else None
        else:
            found = controlled(operation)
            found = in_its_eigenbasis(operation, found) or found
        return None if found is None else Synthesis(operation, found)
