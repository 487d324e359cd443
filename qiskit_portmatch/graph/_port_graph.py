"""A circuit as a port graph, which is what the packages hand each other.

The class is public. The functions below it open its storage to the other packages.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import rustworkx
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._dag import DagCodec
from qiskit_portmatch.graph._linear import Linear, Symbols
from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.graph._tape import NativeTape
from qiskit_portmatch.graph._vocabulary import Vocabulary


class Node(NamedTuple):
    """An operation, and the wire at each of its ports: qubits, then clbits, then variables."""

    operation: Any
    wires: tuple[int, ...]
    is_opaque: bool


class PortGraph:
    """A circuit as a graph whose edges join numbered ports of operations.

    Make one with `from_circuit` or `from_dag`. It is a snapshot and never changes. Anything but
    an unlabelled standard gate is an opaque node, which keeps its quantum and classical order.
    """

    def __init__(self, _codec: DagCodec, _tape: NativeTape) -> None:
        self._codec = _codec
        self._tape = _tape

    @classmethod
    def from_circuit(cls, circuit: QuantumCircuit) -> PortGraph:
        """The graph in which node i is `circuit.data[i]`."""
        if not isinstance(circuit, QuantumCircuit):
            raise TypeError(f"expected a QuantumCircuit, not {type(circuit).__name__}")
        dag = circuit_to_dag(circuit)
        codec = DagCodec(dag)
        return cls(codec, codec.read(dag, dag.op_nodes()))

    @classmethod
    def from_dag(cls, dag: DAGCircuit) -> PortGraph:
        """The graph whose nodes are numbered as `dag.topological_op_nodes()` lists them."""
        if not isinstance(dag, DAGCircuit):
            raise TypeError(f"expected a DAGCircuit, not {type(dag).__name__}")
        codec = DagCodec(dag)
        return cls(codec, codec.read(dag))

    def to_dag(self) -> DAGCircuit:
        return self._codec.write(self._tape)

    def to_circuit(self) -> QuantumCircuit:
        return dag_to_circuit(self.to_dag())

    def __len__(self) -> int:
        return len(self._tape)

    def __reduce__(self) -> Any:
        return PortGraph, (self._codec, self._tape)

    def __repr__(self) -> str:
        return f"<PortGraph of {len(self)} nodes on {len(self._codec.qubits)} qubits>"

    @cached_property
    def graph(self) -> rustworkx.PyDiGraph[Node, tuple[int, int]]:
        """The rustworkx graph.

        A node has `operation`, `wires` and `is_opaque`. An edge holds (source port, target port).
        """
        graph: rustworkx.PyDiGraph[Node, tuple[int, int]] = rustworkx.PyDiGraph()
        ends: dict[int, tuple[int, int]] = {}
        for (kind, wires, angles), tag in zip(self._tape.records(), self._tape.tags(), strict=True):
            is_opaque = kind == gate_kinds.OPAQUE
            codec = self._codec
            operation = codec.opaque[tag].op if is_opaque else codec.operation(kind, angles)
            node = graph.add_node(Node(operation, wires, is_opaque))
            for port, wire in enumerate(wires):
                if wire in ends:
                    graph.add_edge(ends[wire][0], node, (ends[wire][1], port))
                ends[wire] = node, port
        return graph

    @cached_property
    def _linked(self) -> LinkedGraph:
        return LinkedGraph(self._tape)


def graph_to_rewrite(
    dag: DAGCircuit, host: DAGCircuit | None = None, places: Sequence[int] = ()
) -> PortGraph:
    """With large angles reduced, since Qiskit's passes would add their neighbours to them.

    With a host it is on the host's qubits, with qubit i on `places[i]`.
    """
    codec = DagCodec(dag, host, places)
    return PortGraph(codec, codec.read(dag, reduces=True))


def dag_with_barriers(graph: PortGraph, before: Collection[int]) -> DAGCircuit:
    return graph._codec.write(graph._tape, before)


def with_fences(graph: PortGraph, gates: Collection[int]) -> PortGraph:
    """With a fence before and after each of these gates."""
    return PortGraph(*graph._codec.with_fences(graph._tape, gates))


def tape_in(graph: PortGraph) -> NativeTape:
    return graph._tape


def qubit_count(graph: PortGraph) -> int:
    return len(graph._codec.qubits)


def linked_in(graph: PortGraph) -> LinkedGraph:
    return graph._linked


def symbols_of(graph: PortGraph) -> Symbols:
    return graph._codec.symbols


def symbolic_rzz_angles(graph: PortGraph) -> frozenset[Linear]:
    """Those of the circuit that was read, whatever has become of it."""
    return graph._codec.symbolic_rzz_angles()


def opaque_nodes(graph: PortGraph) -> Sequence[DAGOpNode]:
    """By tag, with the qubits that they had when they were read."""
    return graph._codec.opaque


def bit_names(graph: PortGraph, tags: Iterable[int]) -> tuple[str, ...]:
    """Of the classical bits of these opaque gates, each once and in their order."""
    return graph._codec.bit_names({bit for tag in tags for bit in opaque_nodes(graph)[tag].cargs})


def with_tape(graph: PortGraph, tape: NativeTape) -> PortGraph:
    """What has become of the graph; the same object if the tape is its own."""
    return graph if tape is graph._tape else PortGraph(graph._codec, tape)


def recognising(graph: PortGraph, vocabulary: Vocabulary) -> PortGraph:
    """The graph with a kind for each opaque gate that the vocabulary knows."""
    return with_tape(graph, graph._codec.recognise(graph._tape, vocabulary))
