"""Runs terms on three qubits in one layer for each colour of the edges, if the map has room."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.places import Relocation, Routed
from qiskit_portmatch.routing import gathered, laid_out
from qiskit_portmatch.steps._routings import routed_child


def _size(node: Node, task: Task) -> float:
    own, structure = node.experiment, node.structure
    is_plain = structure.is_within_limits and not (own.inner_pairs or structure.has_whole_gates)
    return own.tape.count(2) * (is_plain and task.has_map and structure.lone_share > 0)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, run = turn.task, turn.run
    with run.timing("frames"):
        form = gathered(node.experiment.form)
    starts: list[int] | None = list(range(task.size))
    if form is not None and task.contract.moves_start:
        busy = node.experiment.busy_qubits
        starts = laid_out(list(form.pair_counts()), busy, task.coupling, 1, run.next_seed())
    if form is not None and starts is not None:
        routed = Routed(form.relabelled(starts), Relocation(starts, starts))
        child = routed_child(node, "parities gathered", routed, "frames", task)
        if child.experiment.fits:
            yield child


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
