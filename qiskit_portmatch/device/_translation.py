"""Has Qiskit translate what we could not write in a device's own gates."""

from __future__ import annotations

from collections.abc import Collection

from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import CouplingMap, PassManager, Target, TranspilerError
from qiskit.transpiler.passes import BasisTranslator, GateDirection, Optimize1qGatesDecomposition

from qiskit_portmatch._qiskit import run_stage
from qiskit_portmatch.device._calibration import Place
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._legality import protected_operations


def translated(dag: DAGCircuit, device: Device) -> DAGCircuit | None:
    """The circuit in the device's gates as Qiskit knows them, or None if they cannot express it."""
    target = _without(device.target, spared) if (spared := device.replaceable) else device.target
    basis = None if device.names is None else sorted(device.names)
    translator = [BasisTranslator(SessionEquivalenceLibrary, basis, target)] if basis else []
    passes = list(translator)
    if target is not None and target.build_coupling_map() is not None:
        passes += [GateDirection(None, target), *translator]
    elif device.links:
        passes += [GateDirection(CouplingMap(sorted(device.links))), *translator]
    protected = protected_operations(dag_to_circuit(dag, copy_operations=False))
    if basis and not any(label for _, label in protected):  # this pass would not spare them
        passes.append(Optimize1qGatesDecomposition(basis, target))
    try:
        return run_stage(PassManager(passes), dag, PropertySet())
    except TranspilerError:  # Qiskit's way to say that there is no translation
        return None


def _without(target: Target, gates: Collection[tuple[str, Place]]) -> Target:
    rest = Target(num_qubits=target.num_qubits)
    for name, places in target.items():
        operation = target.operation_from_name(name)
        kept = {place: own for place, own in places.items() if (name, place) not in gates}
        rest.add_instruction(operation, None if isinstance(operation, type) else kept, name)
    return rest
