"""Has Qiskit translate what we could not write in a device's own gates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import PassManager, Target, TranspilerError
from qiskit.transpiler.passes import (
    BasisTranslator,
    GateDirection,
    GatesInBasis,
    Optimize1qGatesDecomposition,
)

from qiskit_portmatch._qiskit import run_stage
from qiskit_portmatch.device._device import Device, is_free
from qiskit_portmatch.graph import gate_kinds


def translated(dag: DAGCircuit, device: Device) -> DAGCircuit | None:
    """The circuit in the device's gates, or None if they cannot express it."""
    target = device.target
    basis = None if device.names is None else sorted(device.names)
    translator = BasisTranslator(SessionEquivalenceLibrary, basis, target)
    passes = [translator] if basis else []
    if basis and target is not None and target.build_coupling_map() is not None:
        passes += [GateDirection(None, target), translator]
    labelled = _labelled_gates(dag)
    if basis and not labelled:
        passes.append(Optimize1qGatesDecomposition(basis, target))
    try:
        dag = run_stage(PassManager(passes), dag, PropertySet())
    except TranspilerError:  # Qiskit's way to say that there is no translation
        return None
    return dag if is_legal(dag, device) and _labelled_gates(dag) == labelled else None


def is_legal(dag: DAGCircuit, device: Device) -> bool:
    if device.names is None:
        return True
    check = GatesInBasis(sorted(device.names), device.target)
    check.run(dag)
    places = range(dag.num_qubits())
    return check.property_set["all_gates_in_basis"] and (
        device.target is None or _has_legal_angles(dag, device.target, places)
    )


def _labelled_gates(dag: DAGCircuit) -> Counter[tuple[str, str]]:
    """Qiskit's passes do not spare them."""
    found = Counter((node.name, node.label) for node in dag.op_nodes() if node.label is not None)
    for node in dag.control_flow_op_nodes() or ():
        for body in node.op.blocks:
            found += _labelled_gates(circuit_to_dag(body))
    return found


def _has_legal_angles(dag: DAGCircuit, target: Target, places: Sequence[int]) -> bool:
    """Qiskit's translation goes by name, and so overlooks fixed and bounded angles."""
    limited = {
        name
        for name in target.operation_names
        if name in gate_kinds.KIND and not is_free(target, name, target.operation_from_name(name))
    }
    for node in dag.op_nodes() if limited else ():
        qubits = tuple(places[dag.find_bit(qubit).index] for qubit in node.qargs)
        if node.is_control_flow():
            bodies = map(circuit_to_dag, node.op.blocks)
            if not all(_has_legal_angles(body, target, qubits) for body in bodies):
                return False
        elif node.is_standard_gate() and node.params and node.name in limited and qubits:
            is_supported = target.instruction_supported(node.name, qubits, parameters=node.params)
            if not is_supported:
                return False
    return True
