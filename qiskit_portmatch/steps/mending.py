"""Keeps a start with nearly all pairs on live edges, and moves what stands on a dead qubit."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.steps._starts import needs_a_start, routed_from

LEAST_FIT = 0.85  # of the pairs


def _size(node: Node, task: Task) -> float:
    if not needs_a_start(node, task):
        return 0
    pairs = node.structure.pair_graph.weights
    fitting = sum(task.coupling.graph.has_edge(*pair) for pair in pairs)
    return len(pairs) * (fitting >= LEAST_FIT * len(pairs))


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    graph, coupling = node.structure.pair_graph, turn.task.coupling
    places = {wire: wire for wire in set(coupling.parts[0]).intersection(graph.wires)}
    free = set(coupling.parts[0]).difference(places)
    for wire in (wire for wire in graph.wires if wire not in places):
        if not free:
            return
        partners = [
            places[w] for pair in graph.weights if wire in pair for w in pair if w in places
        ]
        places[wire] = min(sorted(free), key=coupling.hops[partners].sum(axis=0).__getitem__)
        free.remove(places[wire])
    yield from routed_from(node, places, "mended", turn)


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
