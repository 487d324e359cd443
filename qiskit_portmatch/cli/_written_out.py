"""Counts a gate such as the Toffoli as what it costs: its two-qubit and T gates."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cache

from qiskit import QuantumCircuit

from qiskit_portmatch.cli.formats import with_bodies
from qiskit_portmatch.graph import gate_kinds


def written_out(circuit: QuantumCircuit, kept: Collection[str] | None = None) -> QuantumCircuit:
    """Args: kept: If given, two-qubit gates of other names go too, where they take several CX."""
    dear = {name for name in circuit.count_ops() if _is_dear(name, kept)}
    if not dear and not circuit.has_control_flow_op():
        return circuit
    result = circuit.copy_empty_like()
    for step in circuit.data:
        if step.name in dear and step.is_standard_gate():
            result.compose(written_out(step.operation.definition, ()), step.qubits, inplace=True)
        else:
            result.append(with_bodies(step, lambda body: written_out(body, kept)), copy=False)
    return result


def wide_among(names: Iterable[str]) -> set[str]:
    """The standard gates on three or more qubits, which are always written out."""
    return {name for name in names if _is_dear(name, None)}


def _is_dear(name: str, kept: Collection[str] | None) -> bool:
    width = gate_kinds.SHAPE[gate_kinds.KIND[name]][0] if name in gate_kinds.KIND else 0
    return width > 2 or (width == 2 and kept is not None and name not in kept and _cx_in(name) > 1)


@cache
def _cx_in(name: str) -> int:
    if name == "cx":
        return 1
    definition = gate_kinds.PROTOTYPE[gate_kinds.KIND[name]].definition
    return sum(_cx_in(step.name) for step in definition.data if len(step.qubits) == 2)
