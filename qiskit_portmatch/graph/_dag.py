"""Reads a DAG onto a tape, and writes a tape back."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from typing import Any

from qiskit.circuit import Barrier, CircuitInstruction
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from qiskit_portmatch._operations import FENCE_LABEL
from qiskit_portmatch._qiskit import filled
from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._linear import AngleValue, Linear, Symbols, mentioning, reduced
from qiskit_portmatch.graph._reading import read_nodes
from qiskit_portmatch.graph._tape import GateRecord, NativeTape, Tape
from qiskit_portmatch.graph._vocabulary import Vocabulary


class DagCodec:
    """Holds all of one DAG that a tape does not: its bits, parameters and opaque instructions.

    A tape's phase is what rewriting has added to the DAG's own.
    """

    def __init__(
        self, dag: DAGCircuit, host: DAGCircuit | None = None, places: Sequence[int] = ()
    ) -> None:
        """With a `host`, qubit i of the DAG is written as qubit `places[i]` of the host."""
        self.symbols = Symbols()
        self.vocabulary = Vocabulary()
        self.opaque: list[DAGOpNode] = []  # by tag
        self._rzz_values = [node.params[0] for node in dag.named_nodes("rzz") if node.params]
        self._empty = (dag if host is None else host).copy_empty_like()
        self._empty.global_phase = dag.global_phase
        self.qubits = list(self._empty.qubits)
        classical = [*dag.clbits, *dag.iter_vars()]
        self._wire = dict(zip(dag.qubits, places or range(len(self.qubits)), strict=False))
        self._wire |= {wire: index for index, wire in enumerate(classical, len(self.qubits))}
        # The last wire holds the instructions that have none.
        self.wire_count = len(self.qubits) + len(classical) + 1

    def read(
        self, dag: DAGCircuit, nodes: Iterable[DAGOpNode] | None = None, reduces: bool = False
    ) -> NativeTape:
        """Args: reduces: Whether a large angle is brought into range, or its gate opaque."""
        tape = NativeTape(Tape(self.wire_count))

        def read_angle(value: Any) -> AngleValue | None:
            angle = self.symbols.read(value)
            return self.symbols.read(reduced(value)) if angle is None and reduces else angle

        def take_opaque(node: DAGOpNode) -> None:
            tape.append(gate_kinds.OPAQUE, self._wires_of(dag, node), (), len(self.opaque))
            self.opaque.append(node)

        nodes = dag.topological_op_nodes() if nodes is None else nodes
        read_nodes(tape, nodes, self._wire, read_angle, take_opaque)
        return tape

    def recognise(self, tape: NativeTape, vocabulary: Vocabulary) -> NativeTape:
        """The tape with a kind for each opaque gate that the vocabulary knows."""
        if not vocabulary:
            return tape
        self.vocabulary = vocabulary
        known = NativeTape(Tape(tape.wire_count))
        for (kind, wires, angles), tag in zip(tape.records(), tape.tags(), strict=True):
            if kind == gate_kinds.OPAQUE:
                kind, angles = self._custom(self.opaque[tag]) or (kind, angles)
            known.append(kind, wires, angles, tag)
        known.shift_phase(tape.global_phase())
        return known

    def with_fences(self, tape: NativeTape, gates: Collection[int]) -> tuple[DagCodec, NativeTape]:
        codec, out = copy(self), NativeTape(Tape(tape.wire_count))
        codec.opaque = list(self.opaque)
        out.shift_phase(tape.global_phase())

        def append_fence(wires: Sequence[int]) -> None:
            out.append(gate_kinds.OPAQUE, wires, (), len(codec.opaque))
            qubits = tuple(self.qubits[wire] for wire in wires)
            codec.opaque.append(DAGOpNode(Barrier(len(wires), FENCE_LABEL), qubits))

        for index, (gate, tag) in enumerate(zip(tape.records(), tape.tags(), strict=True)):
            if index in gates:
                append_fence(gate[1])
            out.append(*gate, tag)
            if index in gates:
                append_fence(gate[1])
        return codec, out

    def write(self, tape: NativeTape, barriers: Collection[int] = ()) -> DAGCircuit:
        """Args: barriers: The gates before which one stands across all qubits that have a pair."""
        gates: dict[Any, Any] = {}
        steps: Iterable[CircuitInstruction] = self._instructions(tape, gates)
        if barriers:
            across = [self.qubits[wire] for wire in sorted(set().union(*tape.pair_counts()))]
            barrier = CircuitInstruction(Barrier(len(across)), across)
            steps = (
                one
                for at, step in enumerate(steps)
                for one in [barrier, step][at not in barriers :]
            )
        dag = filled(self._empty, steps)
        written = (angle for _, angles in gates for angle in angles)
        dag.global_phase = self._phase(tape.global_phase(), written)
        return dag

    def bit_names(self, bits: Iterable[Any]) -> tuple[str, ...]:
        places = sorted(map(self._empty.find_bit, bits), key=lambda place: place.index)
        return tuple(
            f"{registers[0][0].name}[{registers[0][1]}]" if registers else f"bit {index}"
            for index, registers in ((place.index, place.registers) for place in places)
        )

    def symbolic_rzz_angles(self) -> frozenset[Linear]:
        angles = map(self.symbols.read, self._rzz_values)
        return frozenset(angle for angle in angles if isinstance(angle, Linear))

    def operation(self, kind: int, angles: Iterable[AngleValue]) -> Any:
        return self.vocabulary.make(kind, [self.symbols.write(angle) for angle in angles])

    def _instructions(
        self, tape: NativeTape, gates: dict[Any, Any]
    ) -> Iterator[CircuitInstruction]:
        """Args: gates: Gets the operation for each kind and angles."""
        qubits = self.qubits
        known: dict[GateRecord, CircuitInstruction] = {}  # most gates recur on their qubits
        for record, tag in zip(map(tape.gate, range(len(tape))), tape.tags(), strict=True):
            step = known.get(record) if tag < 0 else None
            if step is None:
                kind, wires, angles = record
                if tag >= 0:
                    node = self.opaque[tag]
                    on = [qubits[wire] for wire in wires[: len(node.qargs)]]
                    step = CircuitInstruction(node.op, on, node.cargs)
                else:
                    if (kind, angles) not in gates:
                        gates[kind, angles] = self.operation(kind, angles)
                    on = [qubits[wire] for wire in wires]
                    step = known[record] = CircuitInstruction(gates[kind, angles], on)
            yield step

    def _phase(self, phase: AngleValue, written: Iterable[AngleValue]) -> Any:
        """The DAG's own plus the tape's, with the parameters of each symbol that cancelled."""
        lost = dict(enumerate(self.symbols.expressions))
        for angle in (phase, *written) if lost else ():
            for symbol, _ in angle.terms if isinstance(angle, Linear) else ():
                lost.pop(symbol, None)
        parameters = {parameter for symbol in lost.values() for parameter in symbol.parameters}
        return mentioning(self.symbols.added(self._empty.global_phase, phase), parameters)

    def _custom(self, node: DAGOpNode) -> tuple[int, tuple[Any, ...]] | None:
        kind = self.vocabulary.find(node.op) if node.label is None else None
        if kind is None:
            return None
        values = node.params if self.vocabulary.angle_count(kind) else ()
        angles = tuple(self.symbols.read(value) for value in values)
        return None if None in angles else (kind, angles)

    def _wires_of(self, dag: DAGCircuit, node: DAGOpNode) -> list[int]:
        wires = dict.fromkeys(self._wire[bit] for bit in (*node.qargs, *node.cargs))
        if node.is_control_flow() or node.name == "store":
            read = sorted(self._wire[wire] for _, _, wire in dag.edges(node))
            wires.update(dict.fromkeys(read))
        return list(wires) or [self.wire_count - 1]


def with_blocks(operation: Any, blocks: list[Any]) -> Any:
    """Qiskit's `replace_blocks` drops the label of a switch."""
    replaced = operation.replace_blocks(blocks)
    replaced.label = operation.label
    return replaced


def relabelled(dag: DAGCircuit, places: Sequence[int]) -> DAGCircuit:
    """A copy with qubit q on `places[q]`."""
    out = dag.copy_empty_like(vars_mode="drop")
    out.global_phase = 0
    out.compose(dag, [out.qubits[place] for place in places], out.clbits)
    return out
