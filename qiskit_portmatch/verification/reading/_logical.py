"""A circuit as it was before transpiling: its wires by its layout, and its final measurements."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOutNode

from qiskit_portmatch.optimiser import check_limits
from qiskit_portmatch.synthesis import StateMender
from qiskit_portmatch.verification.reading._inlining import inlined, operations_within
from qiskit_portmatch.verification.reading._sides import PAUSES


class Logical(NamedTuple):
    """A circuit without its final measurements, and which wire of the comparison each qubit is."""

    dag: DAGCircuit
    width: int  # without ancillas, whose wires come after
    wires: list[int]
    ends: dict[int, int]  # the wire on which each wire's state ends
    measured: dict[int, int]  # by classical bit, the wire whose state it reads
    bits: Sequence[int]  # the number in the comparison of each classical bit

    @classmethod
    def pair(
        cls, first: QuantumCircuit, second: QuantumCircuit, unrolls: bool = False
    ) -> tuple[Logical, Logical]:
        own = cls._of(first, range(first.num_clbits), unrolls)
        return own, cls._of(second, _matched_bits(first, second), unrolls)

    @classmethod
    def _of(cls, circuit: QuantumCircuit, bits: Sequence[int], unrolls: bool) -> Logical:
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
                measured[bits[dag.find_bit(node.cargs[0]).index]] = homes[wire], node
        for _, node in measured.values():
            dag.remove_op_node(node)
        read = {bit: wire for bit, (wire, _) in measured.items()}
        return cls(dag, len(starts), wires, ends, read, bits)

    def measures(self) -> bool:
        """Anywhere. An opaque operation with a classical bit is taken to."""
        operations = operations_within(dag_to_circuit(self.dag, copy_operations=False))
        return bool(self.measured) or any(
            one.num_clbits and not hasattr(one, "blocks") for one in operations
        )

    def ends_among(self, busy: Collection[int]) -> dict[int, int]:
        """Without the ancillas that are only exchanged for idle ones."""
        kept = {*busy, *range(self.width)}
        return {a: b for a, b in self.ends.items() if a < self.width or kept.issuperset((a, b))}

    def is_moved(self) -> bool:
        return self.wires != sorted(self.wires) or any(a != b for a, b in self.ends.items())


def logical_width(circuit: QuantumCircuit) -> int:
    return len(_layout(circuit)[0])


def _matched_bits(first: QuantumCircuit, second: QuantumCircuit) -> list[int]:
    """The first's index for each bit of the second, or a new number if it has no fellow.

    Registers of one name are matched place by place, and then the other bits in their order.
    """
    names, others = ({own.name: own for own in circuit.cregs} for circuit in (first, second))
    shared, fellows, taken = [name for name in names if name in others], {}, set()
    for name in shared:
        for own, other in zip(names[name], others[name], strict=False):
            if other not in fellows and own not in taken:  # registers may overlap
                fellows[other] = own
                taken.add(own)
    named = [{bit for name in shared for bit in side[name]} for side in (names, others)]
    rests = [
        [bit for bit in circuit.clbits if bit not in own]
        for circuit, own in zip((first, second), named, strict=True)
    ]
    fellows.update(zip(rests[1], rests[0], strict=False))
    spare = count(first.num_clbits)
    return [
        first.find_bit(fellows[bit]).index if bit in fellows else next(spare)
        for bit in second.clbits
    ]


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
