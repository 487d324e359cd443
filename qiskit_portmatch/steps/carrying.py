"""Carries networks of hops past the few interactions between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.steps._pieces import holds_networks, with_pieces
from qiskit_portmatch.synthesis import carried_pieces


def _size(node: Node, task: Task) -> float:
    """Only a circuit that is deeper than its lines are long can gain."""
    counts = node.experiment.tape.pair_counts()
    wires = {wire for pair in counts for wire in pair}
    is_deep = 2 * counts.total() > len(wires) ** 2 and len(counts) < 2 * len(wires)
    return len(node.experiment.tape) * (is_deep and holds_networks(node, task))


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, run = turn.task, turn.run
    with run.timing("synthesis"):
        source = node.structure.matchgates
        node, pieces = node.child(source.tape, is_native=True), carried_pieces(source, run.is_late)
        made = with_pieces(node, pieces, Contract()) if pieces else None
    if made:
        form = FormRewriter(task.cost.unplaced, run).merged(made.experiment.form)
        yield replace(made.child(form, kind=Kind.UNROUTED, credit=run.credit), name="hops carried")


STEP = Step([Kind.READ, Kind.UNROUTED], _size, _run)
