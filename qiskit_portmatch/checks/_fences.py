"""A fence is a barrier of ours on each side of a gate. No rewriting crosses it, and no trimming."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._operations import is_fence
from qiskit_portmatch.device import Regions, controlled_origins, lifted
from qiskit_portmatch.graph import (
    NativeTape,
    PortGraph,
    gate_kinds,
    tape_in,
    with_blocks,
    with_fences,
)
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.routing import swap_gates


def fenced(graph: PortGraph, regions: Regions, checks: Collection[int]) -> PortGraph:
    """Round each gate that joins a check to another qubit. Args: checks: Their measurements."""
    return with_fences(graph, {*_gates_of(tape_in(graph), regions, checks)}) if checks else graph


def without_fences(dag: DAGCircuit) -> DAGCircuit:
    """The DAG itself is changed."""
    for node in filter(is_fence, dag.named_nodes("barrier")):
        dag.remove_op_node(node)
    for node in dag.control_flow_op_nodes() or ():
        bodies = [dag_to_circuit(without_fences(circuit_to_dag(body))) for body in node.op.blocks]
        if [*map(len, bodies)] != [*map(len, node.op.blocks)] or any(
            b.has_control_flow_op() for b in bodies
        ):
            dag.substitute_node(node, with_blocks(node.op, bodies))
    return dag


def _gates_of(tape: NativeTape, regions: Regions, checks: Collection[int]) -> Iterator[int]:
    """Backwards from each measurement to a reset, following the qubit through swaps."""
    form, origins = straightened(lifted(tape), cancels_twins=False), controlled_origins(tape)
    swaps, tags, holding = swap_gates(form), form.tags(), set[int]()
    for index in reversed(range(len(form))):
        kind, wires, _ = form.gate(index)
        if kind in gate_kinds.CONTROLLED:
            origin, held = origins.pop(), holding.intersection(wires)
            if held and index not in swaps:
                yield origin
            elif len(held) == 1 and swaps[index]:
                holding.symmetric_difference_update(wires)
        elif tags[index] in checks:
            holding.add(wires[0])
        elif kind == gate_kinds.OPAQUE and regions[tags[index]].resets:
            holding.discard(wires[0])
