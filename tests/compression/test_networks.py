"""Tensor networks and the fit's kernel, against state vectors and differences."""

from dataclasses import replace

import numpy as np
import pytest
import rustworkx as rx
from qiskit.quantum_info import Statevector, state_fidelity
from targets import line, ring
from threadpoolctl import threadpool_info, threadpool_limits

from qiskit_portmatch.compression._ansatz import BLOCK, CZ, HOP, RZZ, Ansatz
from qiskit_portmatch.compression._contraction import Contraction
from qiskit_portmatch.compression._fitting import Fitter, Goal
from qiskit_portmatch.compression._writing import circuit_of
from qiskit_portmatch.tensors import Lattice, NetworkState, infidelity_between, one_thread

TREE = [*line(6), (2, 6), (6, 7), (2, 8)]
SQUARE = sorted(rx.generators.grid_graph(4, 4).edge_list())
EACH_KIND = pytest.mark.parametrize("kind", [CZ, RZZ, HOP, BLOCK], ids=str)


def never():
    return False


def ansatz_on(edges, kind, rounds, seed, spread=0.15):
    random, ansatz = np.random.default_rng(seed), Ansatz.empty(1 + max(map(max, edges)))
    for edge in edges * rounds:
        ansatz = ansatz.with_layer([tuple(sorted(edge))], kind, random)
    return shaken(ansatz, seed, spread)


def shaken(ansatz, seed, spread):
    random, is_free = np.random.default_rng(seed), np.arange(3) < ansatz.free[:, None]
    return replace(
        ansatz,
        turns=ansatz.turns + random.normal(0, spread, ansatz.turns.shape),
        angles=ansatz.angles + random.normal(0, spread, ansatz.angles.shape) * is_free,
    )


def network_of(ansatz, edges, cutoff=1e-14, entries=2**14):
    state = NetworkState(Lattice(ansatz.size, edges), cutoff, entries)
    assert state.follows(ansatz.operations(), never)
    return state


def infidelity(first, second):
    return 1 - state_fidelity(*(Statevector(circuit_of(one)) for one in (first, second)))


@EACH_KIND
@pytest.mark.parametrize("edges", [TREE, ring(4), ring(7)], ids=["tree", "ring 4", "ring 7"])
def test_an_overlap_is_exact_on_a_tree_and_round_one_cycle(edges, kind):
    first = ansatz_on(edges, kind, 2, 0)
    second = shaken(first, 1, 0.03)
    found = infidelity_between(network_of(first, edges), network_of(second, edges))
    assert found == pytest.approx(infidelity(first, second), abs=1e-5) and found > 0.01


@pytest.mark.parametrize("seed", range(4))
def test_on_a_square_lattice_it_leans_a_little_to_too_much(seed):
    first = ansatz_on(SQUARE, RZZ, 2, seed)
    second = shaken(first, 9, 0.015)
    found = infidelity_between(network_of(first, SQUARE), network_of(second, SQUARE))
    assert 0.99 < found / infidelity(first, second) < 1.2


def test_what_truncation_discards_is_about_the_infidelity():
    ansatz = ansatz_on(line(10), BLOCK, 4, 0, 0.08)
    whole, rough = network_of(ansatz, line(10)), network_of(ansatz, line(10), entries=50)
    assert max(max(site.shape) for site in rough.sites) == 5
    assert 0.7 < infidelity_between(whole, rough) / rough.discarded < 1.5


def test_the_cycles_of_a_lattice_are_its_faces():
    assert [*map(len, Lattice(16, SQUARE).cycles)] == [4] * 9
    assert Lattice(9, TREE).cycles == Lattice(40, ring(40)).cycles == []


@EACH_KIND
def test_the_kernel_s_distance_and_slopes(kind):
    goal = ansatz_on(TREE, BLOCK, 1, 0)
    ansatz = ansatz_on(TREE, kind, 2, 1, 0.05)
    fitter = Fitter(ansatz, network_of(goal, TREE))
    point = np.concatenate([ansatz.turns.ravel(), ansatz.angles[fitter._is_free]])
    distance, slopes = fitter._slopes(point)
    assert 1 - np.exp(-distance) == pytest.approx(infidelity(goal, ansatz))
    step = np.random.default_rng(0).normal(0, 1e-6, len(point))
    change = (fitter._slopes(point + step)[0] - fitter._slopes(point - step)[0]) / 2
    assert change == pytest.approx(slopes @ step, rel=1e-5)


@pytest.mark.parametrize("kind", [CZ, BLOCK], ids=str)
def test_a_gate_that_does_nothing_is_pruned_and_the_others_stay(kind):
    goal = ansatz_on(line(4), kind, 1, 0, 0.4)
    wider = Ansatz.empty(5).with_layer([(3, 4)], CZ, np.random.default_rng(0))
    wider = replace(wider, turns=np.tile(np.eye(4)[0], (7, 1)))
    for pair in line(4):
        wider = wider.with_layer([pair], kind, np.random.default_rng(1))
    wider.turns[:4], wider.turns[7:] = goal.turns[:4], goal.turns[4:]
    wider.angles[1:] = goal.angles
    pruned = Fitter(wider, network_of(wider, line(5))).pruned(1e-4, 1e-3)
    assert pruned.pairs.tolist() == goal.pairs.tolist() and infidelity(wider, pruned) < 1e-10


def test_a_fit_finds_a_state_that_its_ansatz_can_make():
    goal = ansatz_on(line(6), RZZ, 1, 0)
    fitter = Fitter(ansatz_on(line(6), RZZ, 1, 5, 0.01), network_of(goal, line(6)))
    assert fitter.fit(Goal(300), never) < 1e-5 and infidelity(goal, fitter.ansatz) < 1e-5


def test_the_kernel_refuses_what_does_not_suit_it():
    state = network_of(Ansatz.empty(3), line(3))
    for gate in (0, 2, 2), (0, 1, 3):
        with pytest.raises(ValueError, match="do not agree"):
            Contraction(state, [gate])
    with pytest.raises(ValueError, match="do not agree"):
        Contraction(state, [(0, 1, 2)]).distance(np.zeros((3, 2, 2)), np.zeros((1, 4)), 1)


def test_the_limit_on_threads_is_lifted_when_its_last_user_leaves():
    def limits():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, first, second = limits(), one_thread(), one_thread()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert limits() <= {1}
        second.__exit__(None, None, None)
        assert limits() == before
