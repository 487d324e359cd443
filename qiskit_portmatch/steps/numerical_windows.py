"""Fits the angles of dear stretches on three and four qubits, on the pairs that are coupled."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.steps._pieces import with_pieces
from qiskit_portmatch.synthesis import window_pieces

LEAST_FAILURES = 3
TIME_SHARE = 0.5  # of what is left, for each width


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * (task.takes_any_angle and not task.is_routed_later)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    """After some failures for each sweep, only sure gains are tried; on four qubits, sooner."""
    task, run = turn.task, turn.run
    for width, failures in (3, max(turn.sweeps, LEAST_FAILURES)), (4, turn.sweeps // 8):
        own, part = node.experiment, run.branch(TIME_SHARE)
        with run.timing("synthesis"):
            pieces = window_pieces(
                own.native, width, task.device.pairs, failures, run.next_seed(), part.is_late
            )
        if pieces is not None:
            child = with_pieces(node.child(own.native, is_native=True), pieces, Contract())
            if task.rank(child.experiment) < task.rank(own):
                yield (node := child)


STEP = Step([Kind.PLACED], _size, _run)
