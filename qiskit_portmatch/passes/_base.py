"""What our passes share: options, the visit of control-flow bodies, and the report."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from qiskit.circuit import BoxOp
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target, TransformationPass

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch.passes._device import Device, device_of
from qiskit_portmatch.search._run import Run

MOST_QUBITS = 1_000_000
MOST_GATES = 50_000_000
MOST_NESTING = 64
REPORT_KEY = "portmatch"

Optimiser = Callable[[DAGCircuit, Device], DAGCircuit]


class PortmatchPass(TransformationPass):
    """Keeps no state between circuits, and never changes the DAG that it is given."""

    def __init__(
        self,
        *,
        target: Target | None = None,
        coupling_map: CouplingMap | None = None,
        seed: int = 0,
        time_limit: float | None = None,
    ) -> None:
        super().__init__()
        if not isinstance(seed, Integral):
            raise TypeError(f"seed must be a whole number, not {seed!r}")
        check_amount("time_limit", time_limit)
        self._device = device_of(target, coupling_map)
        self._seed, self._time_limit = int(seed), time_limit

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        check_limits(dag)
        run = Run(self._seed, self._time_limit)
        with collector_paused():
            result = on_every_block(dag, self._device, lambda *block: self._optimise(*block, run))
        self.property_set[REPORT_KEY] = run.log
        return result

    def _optimise(self, dag: DAGCircuit, device: Device, run: Run) -> DAGCircuit:
        """Optimises one block, taking its control-flow operations as opaque."""
        raise NotImplementedError


def check_amount(name: str, value: Any) -> None:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < float("inf")):
        raise ValueError(f"{name} must be a finite number that is not negative, not {value!r}")


def check_limits(dag: DAGCircuit) -> None:
    gates = sum(dag.count_ops(recurse=False).values())
    for count, limit, things in (dag.num_qubits(), MOST_QUBITS, "qubits"), (gates, MOST_GATES, "gates"):
        if count > limit:
            raise ValueError(f"the circuit has {count:,} {things}; the limit is {limit:,}")


def on_every_block(dag: DAGCircuit, device: Device, optimise: Optimiser, depth: int = 0) -> DAGCircuit:
    """Optimises each control-flow body, on its physical qubits, and then the circuit itself."""
    if depth > MOST_NESTING:
        raise ValueError(f"control flow is nested more than {MOST_NESTING} deep, which is the limit")
    if any(_has_open_body(node) for node in dag.control_flow_op_nodes() or ()):
        original, dag = dag, dag.copy_empty_like()
        for node in original.topological_op_nodes():
            operation = node.op
            if _has_open_body(node):
                inner = device.on([original.find_bit(qubit).index for qubit in node.qargs])
                operation = operation.replace_blocks(
                    dag_to_circuit(on_every_block(circuit_to_dag(body), inner, optimise, depth + 1))
                    for body in operation.blocks
                )
            dag.apply_operation_back(operation, node.qargs, node.cargs, check=False)
    return optimise(dag, device)


def _has_open_body(node: Any) -> bool:
    return node.is_control_flow() and not isinstance(node.op, BoxOp)
