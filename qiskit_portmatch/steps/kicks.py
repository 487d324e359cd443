"""Lets commuting bonds meet across a kick, where two take the gates of one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, SameBlocks, Step, Task, Turn
from qiskit_portmatch.routing import merged_across_kicks
from qiskit_portmatch.search import Credit


def _size(node: Node, task: Task) -> float:
    """Merged bonds no longer commute, which only a circuit that needs few swaps can afford."""
    if not (task.takes_any_angle and node.structure.is_in_bonds):
        return 0
    form, structure = node.experiment.form, node.structure
    graph = structure.pair_graph
    is_near = not task.has_map or node.experiment.fits or graph.is_like(task.coupling)
    return len(form) * (is_near and len(graph.blocks) > 1.5 * len(graph.weights))


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    with turn.run.timing("synthesis"):
        blocks, most = node.structure.blocks, turn.task.referee.most_layers
        found = merged_across_kicks(blocks.interactions, most) if blocks else None
    if found is not None:
        ordered, merged = found
        saved = Counter(synthesis=node.experiment.tape.count(2) - merged.count(2))
        yield node.child(ordered).child(
            merged, name="bonds merged", claim=SameBlocks(), credit=Credit(saved=saved)
        )


STEP = Step([Kind.UNROUTED], _size, _run)
