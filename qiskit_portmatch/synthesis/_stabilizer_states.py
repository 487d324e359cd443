"""Grows a stabiliser state on a graph, by undoing it one qubit at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import rustworkx

from qiskit_portmatch.graph import GateRecord, PauliForm, gate_kinds
from qiskit_portmatch.pauli import Pauli, controlled_kind, members, pushed
from qiskit_portmatch.pauli.clifford_group import CLASSES, MINUS, X, Y, Z

MOST_TRIED = 6  # of the lightest stabilisers, for each qubit


def append_stabilizer_state(out: PauliForm, stabilizers: Sequence[Pauli], graph: Any) -> None:
    """From zero, and up to its phase.

    Args:
        stabilizers: Independent, and as many as the wires that they touch.
        graph: Connected, with these wires as its nodes; None if all are coupled.
    """
    rows, undoing = list(stabilizers), list[GateRecord]()
    graph = graph and graph.copy()
    while rows:
        rows = _lightened(rows)
        plans = (_plan(row, graph) for row in rows[:MOST_TRIED])
        edges, root, row = min(plans, key=lambda plan: _price(plan[0], plan[2]))
        rows.remove(row)
        for child, parent in edges:
            while row.axis(child):
                kind, on = _best_move(row, rows, child, parent)
                row, *rows = (_conjugated(one, kind, on) for one in (row, *rows))
                undoing.append((controlled_kind(*kind), on, ()))
        rows = [one.times(row) if one.axis(root) else one for one in rows]
        axis = row.axis(root) + MINUS * (row.sign < 0)
        element = next(one for one in range(CLASSES) if pushed(one, Z) == axis)
        out.append(gate_kinds.FIRST_CLIFFORD + element, (root,))
        if graph:
            graph.remove_node(root)
    for gate in reversed(undoing):
        out.append(*gate)


def _lightened(rows: list[Pauli]) -> list[Pauli]:
    """Generators of the same group, the lightest first."""
    rows = sorted(rows, key=lambda row: row.weight)
    for index, (xs, zs, _) in enumerate(rows):
        weight = (xs | zs).bit_count()
        for other in rows[:index]:
            if (lighter := (xs ^ other.xs | zs ^ other.zs).bit_count()) < weight:
                rows[index], weight = rows[index].times(other), lighter
                xs, zs, _ = rows[index]
    return sorted(rows, key=lambda row: row.weight)


def _plan(row: Pauli, graph: Any) -> tuple[list[tuple[int, int]], int, Pauli]:
    """A tree's edges from the leaves in, and a root that the graph can do without."""
    support = sorted(members(row.xs | row.zs))
    if not graph:
        return [(wire, support[0]) for wire in support[1:]], support[0], row
    cuts = rustworkx.articulation_points(graph)
    nearest = (n for layer in rustworkx.bfs_layers(graph, support) for n in sorted(layer))
    root = next(node for node in nearest if node not in cuts)
    tree, edges = {root}, list[tuple[int, int]]()
    while missing := set(support) - tree:
        path = _shortest_path(graph, tree, missing)
        tree.update(path)
        edges[:0] = pairwise(path)
    return edges, root, row


def _shortest_path(graph: Any, tree: set[int], goals: set[int]) -> list[int]:
    """From one of the goals to the tree."""
    paths = {node: [node] for node in sorted(tree)}
    queue = list(paths)
    while queue[0] not in goals:
        node = queue.pop(0)
        for other in sorted(set(graph.neighbors(node)) - paths.keys()):
            paths[other] = [other, *paths[node]]
            queue.append(other)
    return paths[queue[0]]


def _price(edges: Sequence[tuple[int, int]], row: Pauli) -> int:
    return 2 * len(edges) + 1 - row.weight


def _best_move(
    row: Pauli, others: Sequence[Pauli], child: int, parent: int
) -> tuple[tuple[int, int], tuple[int, int]]:
    """Of those that bring the row nearer to the parent alone, the best for the others."""
    on, own, there = (child, parent), row.axis(child), row.axis(parent)
    if there:
        moves = [(own, axis) for axis in (X, Y, Z) if axis != there]
    else:
        moves = [(first, second) for first in (X, Y, Z) for second in (X, Y, Z) if first != own]
    pairs = [(one.axis(child), one.axis(parent)) for one in others]
    counts = {pair: pairs.count(pair) for pair in set(pairs)}
    return min(moves, key=lambda move: sum(_weights(counts, *move))), on


def _weights(counts: Mapping[tuple[int, int], int], first: int, second: int) -> Iterator[int]:
    for (here, there), count in counts.items():
        after = here ^ first * (there not in (0, second)), there ^ second * (here not in (0, first))
        yield count * sum(map(bool, after))


def _conjugated(row: Pauli, axes: tuple[int, int], on: tuple[int, int]) -> Pauli:
    """By C(P, Q). A row that anticommutes with one of the two gains the other."""
    clashes = [row.axis(wire) not in (0, axis) for wire, axis in zip(on, axes, strict=True)]
    first, second = (_single(wire, axis) for wire, axis in zip(on, axes, strict=True))
    row = first.times(row) if clashes[1] else row
    return row.times(second) if clashes[0] else row


def _single(wire: int, axis: int) -> Pauli:
    return Pauli(bool(axis & X) << wire, bool(axis & Z) << wire, axis == Y)
