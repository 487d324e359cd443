"""The pass that resynthesises linear blocks on the coupling map."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qiskit.circuit.library import LinearFunction, PermutationGate
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.device import Device, Metrics
from qiskit_portmatch.graph import DagCodec, Tape
from qiskit_portmatch.linear import (
    CX,
    BlockOptions,
    neighbours_within,
    resynthesise_blocks,
    textbook_network,
)
from qiskit_portmatch.passes._base import PassOptions, PortmatchPass, check_amount, read_tape
from qiskit_portmatch.search import Run

if TYPE_CHECKING:
    from typing_extensions import Unpack


class RowColResynthesis(PortmatchPass):
    """Resynthesises blocks of `cx`, `swap`, `LinearFunction`, permutations and Z rotations.

    A block is replaced only by a shorter one, a swap counting as three; but one that leaves the
    coupling map is always put on it, if the map joins its qubits. No qubit changes its place.

    Args:
        effort: The width of the search, as a multiple of the default.
        **options: Those of every pass.
    """

    def __init__(self, *, effort: float = 1.0, **options: Unpack[PassOptions]) -> None:
        super().__init__("two_qubit", **options)
        check_amount("effort", effort)
        self._effort = effort

    def _is_gain(self, translation: Metrics, before: Metrics) -> bool:
        """Each block was judged when it was replaced; counts would take a swap for one gate."""
        return True

    def _optimise(self, dag: DAGCircuit, device: Device, run: Run) -> DAGCircuit:
        codec = DagCodec(dag)
        original = read_tape(codec, dag, run)
        options = BlockOptions(device.graph(dag.num_qubits()), self._effort, run.next_seed())
        with run.timing("rowcol"):
            tape = _with_linear_functions_as_cx(original, codec)
            for with_phases in False, True:
                tape, _, _, replaced = resynthesise_blocks(tape, options, with_phases, run.is_late)
                run.log.kept["rowcol"] += replaced
        if tape is original:
            return dag
        run.log.saved["rowcol"] += original.count(2) - tape.count(2)
        run.needs_translation |= not device.prices("two_qubit", codec.vocabulary).allows_all(tape)
        with run.timing("conversion"):
            return codec.write(tape)


def _with_linear_functions_as_cx(tape: Tape, codec: DagCodec) -> Tape:
    linear = {
        tag: LinearFunction(node.op).linear
        if isinstance(node.op, PermutationGate)
        else node.op.linear
        for tag, node in enumerate(codec.opaque)
        if node.name in ("linear_function", "permutation")
        and isinstance(node.op, LinearFunction | PermutationGate)
        and node.label is None
    }
    if not linear:
        return tape
    out = Tape(tape.wire_count)
    for (kind, wires, angles), tag in zip(tape.records(), tape.tags(), strict=True):
        if tag not in linear:
            out.append(kind, wires, angles, tag)
            continue
        for control, target in textbook_network(
            linear[tag], neighbours_within(None, range(len(wires)))
        ).gates:
            out.append(CX, (wires[control], wires[target]))
    return out
