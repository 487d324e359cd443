"""Whether a circuit may run on a device, and what in it must be left alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import pi
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target
from qiskit.transpiler.passes import GatesInBasis

from qiskit_portmatch.device._calibration import Place
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._figures import placed_instructions
from qiskit_portmatch.device._targets import is_free
from qiskit_portmatch.graph import ANGLE_TOLERANCE, gate_kinds


def is_legal(dag: DAGCircuit, device: Device) -> bool:
    is_loose = device.target is None and device.links is not None
    if is_loose and not _joined_places(dag).issubset(device.links or ()):
        return False
    if device.names is None:
        return True
    check = GatesInBasis(sorted(device.names), device.target)
    check.run(dag)
    return check.property_set["all_gates_in_basis"] and (
        device.target is None or _has_legal_angles(dag, device.target)
    )


def has_rzz_out_of_range(dag: DAGCircuit, device: Device) -> bool:
    """IBM's runtime takes angles from 0 to π/2, whether or not its target says so."""
    if "rzz" not in (device.names or ()):
        return False
    angles = (step.params[0] for step, _ in _instructions(dag) if step.name == "rzz")
    return any(isinstance(angle, float) and not 0 <= angle <= pi / 2 for angle in angles)


def has_unbound_rzz(dag: DAGCircuit, device: Device) -> bool:
    steps = _instructions(dag) if "rzz" in (device.names or ()) else ()
    return any(step.name == "rzz" and step.is_parameterized() for step, _ in steps)


def uncoupled_pairs(dag: DAGCircuit, device: Device) -> list[Place]:
    """Those that hold a gate, although the device couples them neither way."""
    links = device.links
    if links is None:
        return []
    pairs = (place for place in _joined_places(dag) if len(place) == 2)
    return sorted(pair for pair in pairs if pair not in links and pair[::-1] not in links)


def protected_operations(circuit: QuantumCircuit) -> Counter[tuple[str, str | None]]:
    """By name and label: whatever has a label, or is no gate."""
    found: Counter[tuple[str, str | None]] = Counter()
    for step in circuit.data:
        if step.label is not None or not (step.is_standard_gate() or _is_gate(step.operation)):
            found[step.name, step.label] += 1
            for body in step.operation.blocks if step.is_control_flow() else ():
                found += protected_operations(body)
    return found


def _is_gate(operation: Any) -> bool:
    return isinstance(operation, Gate) or not isinstance(operation, Instruction)


def _instructions(dag: DAGCircuit) -> Iterator[tuple[Any, Place]]:
    return placed_instructions(dag_to_circuit(dag, copy_operations=False), range(dag.num_qubits()))


def _joined_places(dag: DAGCircuit) -> set[Place]:
    return {
        place
        for step, place in _instructions(dag)
        if len(place) > 1 and not (step.is_directive() or step.is_control_flow())
        if step.name not in ("break_loop", "continue_loop")
    }


def _has_legal_angles(dag: DAGCircuit, target: Target) -> bool:
    """Qiskit's own check goes by name, and so overlooks fixed and bounded angles."""
    limited = {
        name
        for name in target.operation_names
        if name in gate_kinds.KIND and not is_free(target, name, target.operation_from_name(name))
    }
    return not limited or all(
        target.instruction_supported(step.name, place, parameters=_snapped(step, target))
        for step, place in _instructions(dag)
        if step.name in limited and step.params and place
    )


def _snapped(step: Any, target: Target) -> list[Any]:
    """Older versions of Qiskit compare a fixed angle exactly."""
    fixed = target.operation_from_name(step.name).params
    return [
        own if type(own) is type(value) is float and abs(own - value) < ANGLE_TOLERANCE else value
        for own, value in zip(fixed, step.params, strict=False)
    ]
