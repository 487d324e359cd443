"""Trees along which a state spreads: in each layer, each qubit that has it passes it on once."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from qiskit_portmatch.places import CouplingGraph, Pair

MOST_ROOTS = 200
DEAREST_EDGE = 3.0  # against a typical one; a dearer one is left for when there is no other


class TreePrices(NamedTuple):
    """In typical two-qubit gates."""

    waiting: float  # of one qubit for one layer
    readouts: Sequence[float]  # by qubit, over a typical one


def balanced_tree(wires: Sequence[int]) -> list[Pair]:
    """For qubits that are all coupled."""
    return [(wires[n - (1 << n.bit_length() - 1)], wires[n]) for n in range(1, len(wires))]


def grown_tree(
    coupling: CouplingGraph, room: Collection[int], size: int, own: TreePrices
) -> list[Pair] | None:
    """The cheapest on so many of these qubits, in gates and waiting; None if none joins them."""
    near = {qubit: [n for n in coupling.graph.neighbors(qubit) if n in room] for qubit in room}
    prices = {  # an edge's price is the root of its loss
        (qubit, other): coupling.edge_prices.get((min(qubit, other), max(qubit, other)), 1.0) ** 2
        + own.readouts[other]
        for qubit in room
        for other in near[qubit]
    }
    for qubit in room:  # the way on first, since it is the longer
        ranked = sorted((len(near[n]) < 2, prices[qubit, n], n) for n in near[qubit])
        near[qubit] = [other for *_, other in ranked]
    roots = sorted(room)[:: 1 + len(room) // MOST_ROOTS]
    trees = filter(None, (_from(root, near, prices, size, own) for root in roots))
    return min(trees, default=(0.0, None))[1]


def _from(
    root: int, near: dict[int, list[int]], prices: dict[Pair, float], size: int, own: TreePrices
) -> tuple[float, list[Pair]] | None:
    reached, front, edges, price = {root}, [root], list[Pair](), own.readouts[root]
    while len(reached) < size:
        offers = [(q, n) for q in front for n in near[q] if n not in reached]
        if not offers:
            return None
        front, busy = list(dict.fromkeys(parent for parent, _ in offers)), set()
        for parent, child in [one for one in offers if prices[one] < DEAREST_EDGE] or offers:
            if parent not in busy and child not in reached and len(reached) < size:
                busy.add(parent)
                reached.add(child)
                front.append(child)
                edges.append((parent, child))
                price += prices[parent, child]
        price += own.waiting * (len(reached) - 2 * len(busy))
    return price, edges
