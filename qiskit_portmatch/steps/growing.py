"""Starts from an embedding that is almost exact: of the whole circuit, or of its first layers."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.routing import PairGraph, grown
from qiskit_portmatch.steps._starts import needs_a_start, routed_from

WIDTH_PER_SWEEP, LEAST_WIDTH = 1500, 300  # of the beam


def _graph_to_grow(node: Node, task: Task) -> PairGraph | None:
    whole, coupling = node.structure.pair_graph, task.coupling
    if whole.is_like(coupling):
        return None if whole.is_a_chain and not whole.has_rungs else whole
    first = whole.first_layers(coupling.most_neighbours)
    is_rigid = first.cycles > 1 and first.is_one_piece(whole.wires)
    return first if is_rigid and first.is_like(coupling) else None


def _size(node: Node, task: Task) -> float:
    graph = _graph_to_grow(node, task) if needs_a_start(node, task) else None
    return len(graph.wires) if graph else 0


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    graph, coupling = _graph_to_grow(node, turn.task), turn.task.coupling
    assert graph
    with turn.run.timing("placement"):
        places = grown(graph, coupling, max(LEAST_WIDTH, round(WIDTH_PER_SWEEP * turn.sweeps)))
    if places is None:
        return
    free = set(coupling.qubits).difference(places.values())
    for pair, _ in node.structure.pair_graph.blocks:  # those that join later
        for wire, partner in pair, pair[::-1]:
            if wire not in places and partner in places:
                places[wire] = min(sorted(free), key=coupling.hops[places[partner]].__getitem__)
                free.remove(places[wire])
    yield from routed_from(node, places, "grown", turn)


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
