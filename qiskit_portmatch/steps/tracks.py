"""Starts a chain, a ring, or a hub with those that it meets, along a track."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.routing import PairGraph, Shape, with_sides
from qiskit_portmatch.steps._starts import needs_a_start, routed_from, track_along

SIDE_PRICE = 3.0  # in edges of the track
HUB_SHARES = 1.0, 0.82  # of its qubits on the track itself: a hub passes a side without a swap


def _size(node: Node, task: Task) -> float:
    graph = node.structure.pair_graph if needs_a_start(node, task) else None
    return len(graph.wires) if graph and (graph.is_a_chain or graph.hubs) else 0


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    graph = node.structure.pair_graph
    order = graph.hub_order() if graph.hubs else graph.chain_order()
    for track in _tracks(node, graph, turn):
        if sites := with_sides(track, len(order), turn.task.coupling):
            spread = (sites[at * len(sites) // len(order)] for at in range(len(order)))
            yield from routed_from(node, dict(zip(order, spread, strict=True)), "on a track", turn)


def _tracks(node: Node, graph: PairGraph, turn: Turn) -> Iterator[list[int]]:
    count = len(graph.wires)
    if graph.hubs:
        for share in HUB_SHARES:
            yield track_along(node, Shape(round(share * count), side_price=SIDE_PRICE), turn)
        return
    ring = []
    if graph.cycles:
        yield (ring := track_along(node, Shape(count, True, SIDE_PRICE, SIDE_PRICE), turn))
    if abs(len(ring) - count) > count / 10:
        yield track_along(node, Shape(count, side_price=SIDE_PRICE), turn)


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
