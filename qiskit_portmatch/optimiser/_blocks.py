"""Takes a rewriting of port graphs to a whole DAG: its limits, its bodies, in once and out once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit.circuit import BoxOp
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.checks import checks_in, fenced, without_fences
from qiskit_portmatch.costs import Cost
from qiskit_portmatch.device import gates_within, regions_of
from qiskit_portmatch.graph import PortGraph, graph_to_rewrite, tape_in, with_blocks
from qiskit_portmatch.search import Run

MOST_QUBITS = 1_000_000
MOST_GATES = 50_000_000
MOST_NESTING = 64
WRITING_OVER_READING = 2.0

# Takes control-flow operations as opaque, and returns its argument if it gains nothing.
Rewriting = Callable[[PortGraph, Cost, Run], PortGraph]


def check_limits(dag: DAGCircuit) -> None:
    gates = sum(dag.count_ops(recurse=False).values())
    for count, limit, things in (
        (dag.num_qubits(), MOST_QUBITS, "qubits"),
        (gates, MOST_GATES, "gates"),
    ):
        if count > limit:
            raise ValueError(f"the circuit has {count:,} {things}; the limit is {limit:,}")
    bodies = [body for node in dag.control_flow_op_nodes() or () for body in node.op.blocks]
    for _ in range(MOST_NESTING):
        steps = (step for body in bodies for step in body.data if step.is_control_flow())
        bodies = [body for step in steps for body in step.operation.blocks]
    if bodies:
        raise ValueError(
            f"control flow is nested more than {MOST_NESTING} deep, which is the limit"
        )


def read_graph(dag: DAGCircuit, run: Run) -> PortGraph:
    """Reads the DAG, and holds back the time that writing one will take."""
    began = run.elapsed()
    with run.timing("conversion"):
        graph = graph_to_rewrite(dag)
    run.reserve(WRITING_OVER_READING * (run.elapsed() - began))
    return graph


def rewritten(dag: DAGCircuit, cost: Cost, rewrite: Rewriting, run: Run) -> DAGCircuit:
    """The same object if nothing was gained."""
    dag = with_bodies_rewritten(dag, cost, rewrite, run)
    graph = read_graph(dag, run)
    regions = regions_of(graph, cost.device)
    is_fenced = any(region.is_fence for region in regions)  # by a caller, who will take them away
    checks = [] if is_fenced else checks_in(tape_in(graph), regions)
    with run.beside(gates_within(tape_in(graph), regions)):
        graph = fenced(graph, regions, checks)
        result = rewrite(graph, cost, run)
    if result is graph:
        return dag
    with run.timing("conversion"):
        return without_fences(result.to_dag()) if checks else result.to_dag()


def with_bodies_rewritten(dag: DAGCircuit, cost: Cost, rewrite: Rewriting, run: Run) -> DAGCircuit:
    """Rewrites each control-flow body, on its physical qubits."""
    if not any(map(_has_open_body, dag.control_flow_op_nodes() or ())):
        return dag
    out = dag.copy_empty_like()
    for node in dag.topological_op_nodes():
        operation = node.op
        if _has_open_body(node):
            inner = cost.on(cost.device.on([dag.find_bit(qubit).index for qubit in node.qargs]))
            with run.beside():
                bodies = [rewritten(circuit_to_dag(b), inner, rewrite, run) for b in node.op.blocks]
            operation = with_blocks(operation, [*map(dag_to_circuit, bodies)])
        out.apply_operation_back(operation, node.qargs, node.cargs, check=False)
    return out


def _has_open_body(node: Any) -> bool:
    """An annotation or a label on a box says that its gates are meant as they are."""
    if not node.is_control_flow():
        return False
    return not (isinstance(node.op, BoxOp) and (node.op.annotations or node.label))
