"""A *bond* is a rotation about a two-qubit Pauli, and a *kick* the one-qubit gates between two.

Bond, kick and bond again on one pair take two gates, and not four. The bonds of a level commute, so
one matching of them can go last in every second level and first in the next, and another between.
"""

from __future__ import annotations

from cmath import phase
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby, permutations
from math import atan2, cos, inf, pi, sin
from typing import Any, NamedTuple

import numpy as np
import rustworkx

from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.pauli import angle_of, controlled_kind, merge_rotations, straightened
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS, X, Y, Z
from qiskit_portmatch.places import Pair, undirected_graph
from qiskit_portmatch.routing.swap._interactions import Interaction, Interactions
from qiskit_portmatch.routing.swap._writing import InteractionWriter

MOST_ORDERS = 6
_Turn = tuple[int, float]  # an axis and an angle
_PAULIS = {X: np.array([[0, 1], [1, 0]]), Y: np.array([[0, -1j], [1j, 0]]), Z: np.diag([1, -1])}
_AXES = {kind: axis for axis, kind in ROTATION_KINDS.items()}
_TO_Z: dict[int, tuple[_Turn, ...]] = {X: ((Y, -pi / 2),), Y: ((X, pi / 2),), Z: ()}


class _Plan(NamedTuple):
    order: list[Interaction]
    twins: dict[Interaction, Interaction]  # bonds that follow each other on both of their wires

    def distinct_layers(self) -> int:
        """Once the twins are one, and with each gate as early as it can be."""
        clocks, layers = defaultdict[int, int](int), defaultdict[int, set[Pair]](set)
        merged = set(self.twins.values())
        for one in (one for one in self.order if one not in merged):
            start, gates = max(clocks[wire] for wire in one.wires), one.prices()[0]
            clocks |= dict.fromkeys(one.wires, start + gates)
            for time in range(start, start + gates):
                layers[time].add(one.pair)
        return len(set(map(frozenset, layers.values())))


def merged_across_kicks(
    source: Interactions, most_layers: float
) -> tuple[PauliForm, PauliForm] | None:
    """The form in its new order, and the same with its bonds merged. None if none are."""
    plans = (_plan(source, colours) for colours in _colourings(source))
    fitting = (one for one in plans if most_layers == inf or one.distinct_layers() <= most_layers)
    order, twins = next(fitting, None) or ([], {})
    if not twins:
        return None
    homes = range(source.form.wire_count)
    plain, merging = InteractionWriter(source, homes), InteractionWriter(source, homes)
    done = set()
    for one in order:
        plain.write(one)
        if one in twins and _write_merged(merging, one, twins[one]):
            done.add(twins[one])
        elif one not in done:
            merging.write(one)
    if not done:
        return None
    merge_rotations(merged := merging.finish().form, lambda: False)
    return plain.finish().form, straightened(merged)


def _colourings(source: Interactions) -> Iterator[dict[Pair, int]]:
    """The one that merges most. Then the user's own layers, in other orders, which stay fewer."""
    bonds = Counter(one.pair for one in source.all if _is_a_bond(one))
    pairs = [pair for pair, count in bonds.items() if count > 1]
    yield _by_matchings(pairs, source.form.wire_count)
    own, taken = {}, defaultdict[int, set[int]](set)
    for a, b in pairs:
        own[a, b] = colour = min(set(range(len(taken[a] | taken[b]) + 1)) - taken[a] - taken[b])
        taken[a].add(colour)
        taken[b].add(colour)
    sizes = Counter(own.values())
    ends = sorted(permutations(sizes, 2), key=lambda two: -sizes[two[0]] - sizes[two[1]])
    for first, last in ends[:MOST_ORDERS]:
        yield {pair: {first: -1, last: len(sizes)}.get(one, one) for pair, one in own.items()}


def _plan(source: Interactions, colours: dict[Pair, int]) -> _Plan:
    order: list[Interaction] = []
    for level, own in groupby(source.all, lambda one: one.level):
        sign = 1 - 2 * (level % 2)
        order += sorted(
            own,
            key=lambda one: (one.needs_edge, one.needs_edge and sign * colours.get(one.pair, 0)),
        )
    twins, latest = {}, dict[int, Interaction | None]()
    for one in order:
        former = latest.get(one.wires[0])
        is_a_twin = former is not None and former is latest.get(one.wires[1]) and _is_a_bond(one)
        if former and is_a_twin:
            twins[former] = one
        latest |= dict.fromkeys(one.wires, one if _is_a_bond(one) and not is_a_twin else None)
    return _Plan(order, twins)


def _is_a_bond(one: Interaction) -> bool:
    is_numeric = all(isinstance(angle, float) for angle in one.angles)
    return bool(one.block and one.block.term and is_numeric and one.block.plain.gates == 2)


def _by_matchings(pairs: Iterable[Pair], size: int) -> dict[Pair, int]:
    """The lowest and the highest are largest matchings, which take in the busiest wires."""
    graph, colours = undirected_graph(size, pairs), dict[Pair, int]()
    for colour in -size, size:
        for index, (a, b, _) in graph.edge_index_map().items():
            graph.update_edge_by_index(index, graph.degree(a) + graph.degree(b))
        matching = rustworkx.max_weight_matching(graph, True, int)
        colours |= {(min(pair), max(pair)): colour for pair in matching}
        graph.remove_edges_from(sorted(matching))
    is_bipartite = rustworkx.is_bipartite(graph)
    colouring = (
        rustworkx.graph_bipartite_edge_color if is_bipartite else rustworkx.graph_greedy_edge_color
    )
    for index, colour in colouring(graph).items():
        a, b = graph.get_edge_endpoints_by_index(index)
        colours[min(a, b), max(a, b)] = colour
    return colours


def _write_merged(writer: InteractionWriter, first: Interaction, second: Interaction) -> bool:
    """Unless something other than rotations by numbers stands between them."""
    writer.catch_up(first)
    kicks = []
    for wire in first.wires:
        gates = writer.pending(second, wire)
        if not all(kind in _AXES and isinstance(angles[0], float) for kind, _, angles in gates):
            return False
        between = tuple((_AXES[kind], angles[0]) for kind, _, angles in gates)
        kicks.append((_end_of(first, wire), between, _end_of(second, wire)))
    writer.skip_to(second)
    for axis, sides, angle in _merged(_angle(first, 2), tuple(kicks), _angle(second, 2)):
        if axis:
            writer.out.append(ROTATION_KINDS[axis], (first.wires[sides],), [angle])
        else:
            writer.out.append(controlled_kind(Z, Y), first.wires)
    return True


def _angle(one: Interaction, part: int) -> Any:
    assert one.block and one.block.term
    weights = one.block.term.weights[part]
    return angle_of(weights, one.angles) if weights else 0.0


def _end_of(one: Interaction, wire: int) -> _Turn:
    """A bond's axis on the wire, and by how much it turns that wire alone."""
    assert one.block and one.block.term
    side = one.wires.index(wire)
    return one.block.term.axes[side], _angle(one, side)


@lru_cache(maxsize=256)  # most lattices have one angle
def _merged(
    before: float, kicks: Sequence[tuple[_Turn, Sequence[_Turn], _Turn]], after: float
) -> list[tuple[int, int, float]]:
    """Rotations, by axis, side and angle, and two gates that have no axis.

    With the bonds along Z, the kicks are about X. Where XX is 1, and where it is -1, the whole is
    then a rotation of one qubit, whose Euler angles give rotations about ZZ and YY.
    """
    ends = [(_TO_Z[first[0]], _TO_Z[second[0]]) for first, _, second in kicks]
    eulers = [
        _euler([*_undone(into), first, *between, second, *out_of])
        for (first, between, second), (into, out_of) in zip(kicks, ends, strict=True)
    ]
    (early, middle, late), (other_early, other_middle, other_late) = (
        _euler([(X, before), (Z, eulers[0][1] + sign * eulers[1][1]), (X, after)])
        for sign in (1, -1)
    )
    gates: list[tuple[int, int, float]] = []
    for side, sign in enumerate((1, -1)):
        turns = *ends[side][0], (Z, eulers[side][0]), (X, (early + sign * other_early) / 2)
        gates += [(axis, side, angle) for axis, angle in turns]
    core = (Z, 1, (middle + other_middle) / 2), (Y, 0, (other_middle - middle) / 2)
    gates += [(0, 0, 0.0), *core, (0, 0, 0.0)]
    for side, sign in enumerate((1, -1)):
        turns = (X, (late + sign * other_late) / 2), (Z, eulers[side][2]), *_undone(ends[side][1])
        gates += [(axis, side, angle) for axis, angle in turns]
    return [gate for gate in gates if gate[2] or not gate[0]]


def _undone(turns: Sequence[_Turn]) -> list[_Turn]:
    return [(axis, -angle) for axis, angle in reversed(turns)]


def _euler(turns: Iterable[_Turn]) -> tuple[float, float, float]:
    """About Z, X and Z, in the order of time, and with the same sign."""
    total: Any = np.eye(2)
    for axis, angle in turns:
        total = (cos(angle / 2) * np.eye(2) - 1j * sin(angle / 2) * _PAULIS[axis]) @ total
    half_sum, half_difference = -phase(total[0, 0]), phase(1j * total[1, 0])
    middle = 2 * atan2(abs(total[1, 0]), abs(total[0, 0]))
    return half_sum - half_difference, middle, half_sum + half_difference
