"""Writes a circuit's own gates out in standard ones."""

from __future__ import annotations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import BoxOp, Gate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.optimiser import with_blocks


def unrolled(circuit: QuantumCircuit) -> QuantumCircuit:
    """Qiskit would know such gates by name alone, and export them without their phases."""
    result = circuit.copy_empty_like()
    for step in circuit.data:
        operation = step.operation
        if step.is_control_flow() and not isinstance(operation, BoxOp):
            step = step.replace(
                operation=with_blocks(operation, list(map(unrolled, operation.blocks)))
            )
        elif isinstance(operation, Gate) and not step.is_standard_gate():
            inner = _as_standard(operation) or operation.definition
            if inner is not None:
                result.compose(unrolled(inner), step.qubits, inplace=True)
                continue
        result.append(step, copy=False)
    return result


def _as_standard(gate: Gate) -> QuantumCircuit | None:
    """Exporters define the standard gates that the language lacks, such as `ecr`."""
    kind = gate_kinds.KIND.get(gate.name)
    if kind is None or gate_kinds.SHAPE[kind] != (gate.num_qubits, len(gate.params)):
        return None
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate_kinds.PROTOTYPE[kind].base_class(*gate.params), circuit.qubits)
    try:
        own, standard = Operator(gate), Operator(circuit)
    except (QiskitError, TypeError):  # it has no definition, or an unbound angle
        return None
    circuit.global_phase = np.angle(np.vdot(standard.data, own.data))
    return circuit if own.equiv(standard, rtol=0, atol=1e-11) else None
