"""A DAG with its properties, which record where its qubits start and end."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import Layout, PassManager, TranspileLayout

from qiskit_portmatch._qiskit import run_stage
from qiskit_portmatch.graph import relabelled
from qiskit_portmatch.places import Placement, composed, inverted


class State(NamedTuple):
    dag: DAGCircuit
    properties: PropertySet

    def copy(self) -> State:
        return self.with_dag(copy(self.dag))

    def with_dag(self, dag: DAGCircuit) -> State:
        """Another DAG, with a copy of these properties."""
        items = self.properties.items()
        return State(
            dag, PropertySet({k: v.copy() if isinstance(v, Layout) else v for k, v in items})
        )

    def after(self, stage: PassManager) -> State:
        """This state is used up."""
        return State(run_stage(stage, self.dag, self.properties), self.properties)

    def handed_to(self, properties: PropertySet) -> DAGCircuit:
        """Makes these properties the running pass's, and gives the DAG for it to return."""
        own = dict(self.properties)
        properties.clear()
        properties.update(own)
        return self.dag

    def input_width(self) -> int:
        return self.properties["num_input_qubits"] or self.dag.num_qubits()

    def is_laid_out_in_full(self) -> bool:
        """Or not at all. A user's own layout stage may leave a layout that it has not applied."""
        layout, indices = self.properties["layout"], self.properties["original_qubit_indices"]
        size = self.dag.num_qubits()
        if indices is None or len(indices) != size:
            return False
        return layout is None or sorted(layout.get_physical_bits()) == list(range(size))

    def placement(self) -> Placement:
        """Of the input's qubits, and then the ancillas."""
        layout = None
        if self.is_laid_out_in_full():
            layout = TranspileLayout.from_property_set(self.dag, self.properties)
        if layout is None:
            return Placement.trivial(self.dag.num_qubits())
        starts, routing = layout.initial_index_layout(False), layout.routing_permutation()
        return Placement(starts, composed(starts, routing))

    def is_permuted_by_routing(self) -> bool:
        """Unlike the placement, this leaves out the user's own swaps that Qiskit has elided."""
        final = self.properties["final_layout"]
        return final is not None and any(final[bit] != at for at, bit in enumerate(self.dag.qubits))

    def starting_at(self, starts: Sequence[int]) -> DAGCircuit:
        """The DAG moved, whole, to other qubits, as Qiskit's level 3 does when it has optimised."""
        own = self.placement().starts
        return self.dag if own == starts else relabelled(self.dag, composed(inverted(own), starts))

    def record(self, placement: Placement) -> None:
        former, indices = self.properties["layout"], self.properties["original_qubit_indices"]
        layout = Layout({bit: placement.starts[index] for bit, index in indices.items()})
        for register in self.dag.qregs.values() if former is None else former.get_registers():
            layout.add_register(register)
        qubits = self.dag.qubits
        final = Layout({qubits[start]: end for start, end in zip(*placement, strict=True)})
        self.properties.update(layout=layout, final_layout=final)
        self.properties.pop("virtual_permutation_layout", None)

    def record_before_layout(self, ends: Sequence[int]) -> None:
        qubits = self.dag.qubits
        self.properties.pop("final_layout", None)
        self.properties["virtual_permutation_layout"] = Layout(
            {qubits[end]: start for start, end in enumerate(ends)}
        )
