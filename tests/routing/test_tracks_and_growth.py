"""Tracks and grown embeddings, against the map itself and against brute force."""

import random
from itertools import pairwise

import pytest
import rustworkx as rx
from qiskit.transpiler import CouplingMap

from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing import PairGraph, Shape, cheap_track, grown, with_sides


def graph_of(coupling_map):
    size = coupling_map.size()
    return CouplingGraph(size, range(size), coupling_map.get_edges())


HEAVY_HEX, GRID = graph_of(CouplingMap.from_heavy_hex(7)), graph_of(CouplingMap.from_grid(7, 8))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("coupling", "shape"),
    [
        (HEAVY_HEX, Shape(80)),
        (HEAVY_HEX, Shape(60, True)),
        (GRID, Shape(56)),
        (GRID, Shape(40, True)),
    ],
)
def test_a_track_is_simple_and_as_long_as_was_asked(coupling, shape, seed):
    track = cheap_track(coupling, shape, {}, seed)
    assert len(track) == len(set(track)) == shape.length
    assert all(
        coupling.graph.has_edge(*pair) for pair in pairwise(track + track[: shape.is_closed])
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_track_is_the_cheapest_of_all_paths(seed):
    coupling, generator = graph_of(CouplingMap.from_grid(3, 4)), random.Random(seed)
    prices = {tuple(sorted(edge)): generator.uniform(0.5, 3) for edge in coupling.graph.edge_list()}

    def price(path):
        return sum(prices[min(pair), max(pair)] for pair in pairwise(path))

    found = rx.all_pairs_all_simple_paths(coupling.graph, min_depth=8, cutoff=8)
    least = min(price(path) for own in found.values() for paths in own.values() for path in paths)
    assert price(cheap_track(coupling, Shape(8), prices, seed)) == pytest.approx(least)


def test_sides_make_up_what_a_track_lacks_and_a_tree_has_no_cycle():
    comb = CouplingGraph(8, range(8), [*pairwise(range(6)), (2, 6), (3, 7)])
    track = cheap_track(comb, Shape(8, side_price=3), {}, 0)
    assert with_sides(sorted(track), 8, comb) == [0, 1, 2, 6, 3, 7, 4, 5]
    assert with_sides(track, 9, comb) is None and cheap_track(comb, Shape(4, True), {}, 0) == []


@pytest.mark.parametrize("coupling", [HEAVY_HEX, GRID])
def test_a_shuffled_map_is_grown_back_exactly_beside_a_far_pair(coupling):
    names = random.Random(0).sample(range(coupling.size), coupling.size)
    bonds = [(names[a], names[b]) for a, b in coupling.graph.edge_list()]
    graph = PairGraph([*bonds * 4, (names[0], names[-1])], coupling.size)
    places = grown(graph, coupling, 1500)
    assert sorted(places.values()) == coupling.qubits
    assert all(coupling.graph.has_edge(places[a], places[b]) for a, b in bonds)


@pytest.mark.parametrize("seed", range(8))
def test_a_narrow_beam_finds_a_large_map_whichever_pair_comes_first(seed):
    coupling = graph_of(CouplingMap.from_heavy_hex(9))
    bonds = random.Random(seed).sample(list(coupling.graph.edge_list()), coupling.graph.num_edges())
    places = grown(PairGraph(bonds * 4, coupling.size), coupling, 300)
    assert all(coupling.graph.has_edge(places[a], places[b]) for a, b in bonds)


def test_two_chains_grow_side_by_side_where_a_few_gates_join_them():
    chains = [(q, q + 1) for first in (0, 1) for q in range(first, 41, 2) if q != 20]
    rungs = [(q, q + 21) for q in range(0, 21, 4)]
    graph, coupling = PairGraph(chains * 6 + rungs, 115), graph_of(CouplingMap.from_heavy_hex(7))
    places = grown(graph, coupling, 1500)
    assert graph.is_a_chain and graph.has_rungs
    assert {coupling.hops[places[a], places[b]] for a, b in chains} == {1}
    # Two is the least on heavy-hex. Nothing guides the beam round the first cycle.
    assert sorted(coupling.hops[places[a], places[b]] for a, b in rungs)[:-1] == [2] * 5
