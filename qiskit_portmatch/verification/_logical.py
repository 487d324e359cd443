"""A circuit as it was before transpiling: its wires by its layout, and its final measurements."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOutNode

from qiskit_portmatch.optimiser import check_limits
from qiskit_portmatch.synthesis import StateMender
from qiskit_portmatch.verification._inlining import inlined
from qiskit_portmatch.verification._sides import PAUSES


class Logical(NamedTuple):
    """A circuit without its final measurements, and which wire of the comparison each qubit is."""

    dag: DAGCircuit
    width: int  # without ancillas, whose wires come after
    wires: list[int]
    ends: dict[int, int]  # the wire on which each wire's state ends
    measured: dict[int, int]  # by classical bit, the wire whose state it reads

    @classmethod
    def of(cls, circuit: QuantumCircuit, unrolls: bool = False) -> Logical:
        # A state stands for its amplitudes, whatever Qiskit would expand it to.
        dag = circuit_to_dag(
            inlined(StateMender().circuit(circuit), unrolls), copy_operations=False
        )
        check_limits(dag)
        starts, moves = _layout(circuit)
        order = [*starts, *sorted(set(range(circuit.num_qubits)) - set(starts))]
        wires = sorted(range(len(order)), key=order.__getitem__)
        ends = {wires[start]: wires[end] for start, end in enumerate(moves)}
        homes, measured = {end: home for home, end in ends.items()}, {}
        for node in dag.named_nodes(*PAUSES):
            dag.remove_op_node(node)
        for node in dag.named_nodes("measure"):
            is_last = all(isinstance(after, DAGOutNode) for after in dag.successors(node))
            if is_last:
                wire = wires[dag.find_bit(node.qargs[0]).index]
                measured[dag.find_bit(node.cargs[0]).index] = homes[wire], node
        for _, node in measured.values():
            dag.remove_op_node(node)
        return cls(dag, len(starts), wires, ends, {bit: one[0] for bit, one in measured.items()})

    def ends_among(self, busy: Collection[int]) -> dict[int, int]:
        """Without the ancillas that are only exchanged for idle ones."""
        kept = {*busy, *range(self.width)}
        return {a: b for a, b in self.ends.items() if a < self.width or kept.issuperset((a, b))}

    def is_moved(self) -> bool:
        return self.wires != sorted(self.wires) or any(a != b for a, b in self.ends.items())


def _layout(circuit: QuantumCircuit) -> tuple[list[int], list[int]]:
    """Where each logical qubit starts, and where each physical qubit's state ends."""
    unmoved = list(range(circuit.num_qubits))
    if circuit.layout is None:
        return unmoved, unmoved
    try:
        starts = circuit.layout.initial_index_layout(filter_ancillas=True)
    except TypeError:  # OpenQASM 3's physical qubits come from no virtual ones
        return unmoved, unmoved
    moves = circuit.layout.routing_permutation()
    if sorted(moves) != unmoved:
        raise ValueError(f"the layout of the circuit {circuit.name!r} does not fit its qubits")
    return starts, moves
