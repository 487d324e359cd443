"""The pass that resynthesises linear blocks on the coupling map."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qiskit.circuit.library import LinearFunction, PermutationGate

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.graph import NativeTape, PortGraph, Tape, opaque_nodes, tape_in, with_tape
from qiskit_portmatch.linear import (
    CX,
    BlockOptions,
    neighbours_within,
    resynthesise_blocks,
    textbook_network,
)
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.passes._base import PassOptions, PortmatchPass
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

    # Each block is judged when it is replaced; counts would take a swap for one gate.
    _is_always_a_gain = True

    def __init__(self, *, effort: float = 1.0, **options: Unpack[PassOptions]) -> None:
        super().__init__(Options(effort=effort, cost="two_qubit"), **options)

    def _rewrite(self, graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
        original = tape_in(graph)
        edges = cost.device.graph(original.wire_count)
        options = BlockOptions(graph=edges, effort=self._options.effort, seed=run.next_seed())
        with run.timing("rowcol"):
            tape = _with_linear_functions_as_cx(graph)
            for with_phases in False, True:
                result = resynthesise_blocks(tape, options, with_phases, run.is_late)
                tape = result.tape
                run.credit.kept["rowcol"] += result.replaced
        run.credit.saved["rowcol"] += original.count(2) - tape.count(2)
        return with_tape(graph, tape)


def _with_linear_functions_as_cx(graph: PortGraph) -> NativeTape:
    tape = tape_in(graph)
    linear = {
        tag: LinearFunction(node.op).linear
        if isinstance(node.op, PermutationGate)
        else node.op.linear
        for tag, node in enumerate(opaque_nodes(graph))
        if node.name in ("linear_function", "permutation")
        and isinstance(node.op, LinearFunction | PermutationGate)
        and node.label is None
    }
    if not linear:
        return tape
    out = NativeTape(Tape(tape.wire_count))
    for (kind, wires, angles), tag in zip(tape.records(), tape.tags(), strict=True):
        if tag not in linear:
            out.append(kind, wires, angles, tag)
            continue
        for control, target in textbook_network(
            linear[tag], neighbours_within(None, range(len(wires)))
        ).gates:
            out.append(CX, (wires[control], wires[target]))
    return out
