"""Keeps each parameter in a gate. IBM's runtime overlooks the phase, and then refuses values."""

from __future__ import annotations

from collections.abc import Collection
from copy import copy
from typing import Any

from qiskit.circuit import ParameterExpression
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.device._device import Device
from qiskit_portmatch.graph import gate_kinds, mentioning

_HOSTS = ("rz", "p", "u1", "u", "u3", "rx", "ry", "r")  # the virtual ones first


def with_parameters_in_gates(
    dag: DAGCircuit, device: Device, others: Collection[Any] = ()
) -> DAGCircuit:
    """Those of its phase, and the others: zero times each is added to an angle if none has it.

    A copy if anything changes. Where there is no rotation, a device gets one by zero.
    """
    if not (others or isinstance(dag.global_phase, ParameterExpression)):
        return dag
    gates = dag_to_circuit(dag, copy_operations=False)
    wanted, gates.global_phase = {*gates.parameters, *others}, 0
    if not (lost := wanted.difference(gates.parameters)):
        return dag
    dag = copy(dag)
    host = _host_in(dag, device) or _new_host(dag, device)
    if host is None:
        dag.global_phase = mentioning(dag.global_phase, lost)
    else:
        first, *rest = host.params
        dag.substitute_node(host, host.op.base_class(mentioning(first, lost), *rest))
    return dag


def _host_in(dag: DAGCircuit, device: Device) -> Any:
    """One that is unbound already if there is one, so that no Clifford ceases to look like one."""
    nodes = (
        node
        for node in dag.named_nodes(*_HOSTS)
        if node.is_standard_gate() and node.label is None
        if node.name in (device.names_at((dag.find_bit(node.qargs[0]).index,)) or _HOSTS)
    )
    return max(nodes, key=lambda node: node.is_parameterized(), default=None)


def _new_host(dag: DAGCircuit, device: Device) -> Any:
    idle = set(dag.idle_wires(ignore=["barrier"]))
    for index, qubit in sorted(enumerate(dag.qubits), key=lambda item: item[1] in idle):
        for name in filter((device.names_at((index,)) or set()).__contains__, _HOSTS):
            gate = gate_kinds.PROTOTYPE[gate_kinds.KIND[name]]
            return dag.apply_operation_front(gate.base_class(*[0.0] * len(gate.params)), [qubit])
    return None
