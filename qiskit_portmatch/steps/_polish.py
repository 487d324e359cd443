"""The full schedule of rewriters, on a circuit that stands on the map."""

from __future__ import annotations

from dataclasses import replace

from qiskit_portmatch.graph import tape_in
from qiskit_portmatch.nodes import Node, Turn
from qiskit_portmatch.optimiser import USUAL_SWEEPS, optimised


def polished(node: Node, turn: Turn) -> Node | None:
    """None if nothing was gained."""
    task, run, graph = turn.task, turn.run, node.experiment.graph
    options = replace(task.options, effort=turn.sweeps / USUAL_SWEEPS)
    if task.is_physical:  # RowCol has had its turn, before windows scrambled the blocks
        options = replace(options, rewriters=tuple(set(options.rewriters) - {"rowcol"}))
    result = optimised(graph, task.cost, options, run, task.referee if task.is_physical else None)
    if result is graph:
        return None
    return node.child(tape_in(result), is_native=True, credit=run.credit)
