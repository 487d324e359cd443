"""Resynthesises linear blocks by RowCol, whose inputs and outputs may end up on other qubits."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import PauliForm, gate_kinds
from qiskit_portmatch.linear import BlockOptions, resynthesise_blocks
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.optimiser import rowcol_effort
from qiskit_portmatch.pauli import axis_of, straightened
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.search import Credit
from qiskit_portmatch.steps._reshaping import rewritten_unrouted, sabre_routing

DENSE = 2.5  # two-qubit gates a qubit, below which any router beats it on a map


def _size(node: Node, task: Task) -> float:
    is_wanted = "rowcol" in task.options.rewriters and task.contract.moves_end
    return len(node.experiment.tape) * (is_wanted and not node.experiment.is_pinned)


def _on_any_pairs(node: Node, turn: Turn) -> Iterator[Node]:
    options = BlockOptions(
        graph=None,
        effort=rowcol_effort(turn.sweeps),
        seed=turn.run.next_seed(),
        is_pauli_form=True,
        frees_outputs="always",
    )
    if (child := _resynthesised(node, options, Kind.RESHAPED, turn)) is not None:
        yield (
            rewritten_unrouted(child, Device(), turn)
            if turn.task.has_map or turn.task.is_routed_later
            else child
        )


def _size_on_the_map(node: Node, task: Task) -> float:
    return _size(node, task) * (task.has_map and _is_one_dense_block(node.experiment.form))


def _on_the_map(node: Node, turn: Turn) -> Iterator[Node]:
    """Sabre brings the qubits together first, for the blocks that RowCol leaves."""
    task, regions = turn.task, enumerate(node.experiment.regions)
    options = BlockOptions(
        graph=task.coupling.graph,
        effort=3 * rowcol_effort(turn.sweeps),
        seed=turn.run.next_seed(),
        is_pauli_form=True,
        frees_outputs="last",
        frees_inputs=task.contract.moves_start,
        movable={tag for tag, region in regions if not region.needs_edges},
    )
    if (routed := sabre_routing(node, turn)) is not None:
        swapped = node.child(
            straightened(routed.form), routed.relocation, kind=Kind.PLACED, name="Sabre"
        )
        if child := _resynthesised(swapped, options, Kind.PLACED, turn):
            yield child


def _resynthesised(node: Node, options: BlockOptions, kind: Kind, turn: Turn) -> Node | None:
    form, size = node.experiment.form, turn.task.size
    with turn.run.timing("rowcol"):
        result = resynthesise_blocks(form, options, False, turn.run.is_late)
    if not result.replaced:
        return None
    saved = form.count(2) - result.tape.count(2)
    credit = Credit(Counter(rowcol=result.replaced), Counter(rowcol=saved))
    moves = Relocation(result.starts[:size], result.ends[:size])
    return node.child(result.tape, moves, kind=kind, name="RowCol", credit=credit)


def _is_one_dense_block(form: PauliForm) -> bool:
    """In a linear block each wire has one axis as a control, and one other as a target."""
    axes = defaultdict(set)
    for kind, wires, _ in form.records():
        for side, wire in enumerate(wires if kind in gate_kinds.CONTROLLED else ()):
            axes[wire].add(axis_of(kind, side))
    mixed = sum(len(own) > 2 for own in axes.values())
    return form.count(2) > DENSE * len(axes) and 2 * mixed < len(axes)


ON_ANY_PAIRS = Step([Kind.UNROUTED], _size, _on_any_pairs, by_moves)
ON_THE_MAP = Step([Kind.UNROUTED], _size_on_the_map, _on_the_map, by_moves)
