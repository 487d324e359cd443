from itertools import combinations

import pytest
from circuits import A, B, assert_equal, circuit, random_circuit, seeds
from hypothesis import given
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_portmatch import Rule, RuleSet
from qiskit_portmatch.graph._dag import DagCodec
from qiskit_portmatch.graph._prices import Prices, PriceTable
from qiskit_portmatch.graph.gate_kinds import KIND
from qiskit_portmatch.rules._rewriter import RuleRewriter
from qiskit_portmatch.search import _maxsat
from qiskit_portmatch.search._branching import Branching
from qiskit_portmatch.search._closure import keep_best_closure
from qiskit_portmatch.search._history import History
from qiskit_portmatch.search._selection import describe_events, find_cycle, select_events
from qiskit_portmatch.search._walk import Walk

PRICES = Prices(PriceTable({KIND[name]: 1 for name in ("h", "x", "rz", "cx", "cz", "swap")}))
FEW_RULES = RuleSet.builtin("nam")[:150]


def history_of(subject, prices=PRICES):
    dag = circuit_to_dag(subject)
    codec = DagCodec(dag)
    return History(codec.read(dag), prices), codec


def valid_selections(history):
    events = describe_events(history)
    for size in range(len(events) + 1):
        for chosen in combinations(range(len(events)), size):
            deleted = [node for event in chosen for node in events[event].deleted]
            has_parents = all(set(events[event].parents) <= set(chosen) for event in chosen)
            if has_parents and len(deleted) == len(set(deleted)):
                yield chosen


def cheapest_by_brute_force(history):
    costs = []
    for chosen in valid_selections(history):
        select_events(history, chosen)
        if not find_cycle(history):
            costs.append(PRICES.total(history.flatten()))
    return min(costs)


def branched(seed):
    subject = random_circuit(seed, 2 + seed % 2, 8)
    history, codec = history_of(subject)
    search = Branching(history, RuleRewriter(FEW_RULES._tables))
    while len(history) < 7 and search.advance(1):
        pass
    return subject, history, codec


@pytest.mark.parametrize("sparse", [True, False])
@given(seeds)
def test_maxsat_equals_brute_force(sparse, seed):
    subject, history, codec = branched(seed)
    if len(history) <= 12:
        best = cheapest_by_brute_force(history)
        _maxsat.apply_best_events(history, sparse)
        assert PRICES.total(history.flatten()) == best
        assert_equal(subject, dag_to_circuit(codec.write(history.flatten())))


@given(seeds)
def test_greedy_extraction_of_large_parts_is_right_and_no_loss(seed):
    subject = random_circuit(seed, 3, 25)
    history, codec = history_of(subject)
    Branching(history, RuleRewriter(FEW_RULES._tables)).advance(3000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_maxsat, "MOST_SOLVED_EVENTS", 0)
        _maxsat.apply_best_events(history)
    assert len(history.flatten()) <= subject.size()
    assert_equal(subject, dag_to_circuit(codec.write(history.flatten())))


def test_with_no_time_left_the_choice_is_greedy(monkeypatch):
    monkeypatch.setattr(_maxsat, "LEAST_SECONDS", 0.0)
    monkeypatch.setattr(_maxsat, "RC2", lambda *_, **__: pytest.fail("the solver ran"))
    subject = circuit(1, *[("rz", 0.1 * n, 0) for n in range(1, 9)])
    history, codec = history_of(subject)
    Branching(history, RuleRewriter(RuleSet.builtin("nam")._tables)).advance(100)
    _maxsat.apply_best_events(history, seconds=0)
    assert len(history.flatten()) < subject.size()
    assert_equal(subject, dag_to_circuit(codec.write(history.flatten())))


@pytest.mark.parametrize("most_blocked", [50, 0])
def test_two_gains_that_together_close_a_cycle(most_blocked, monkeypatch):
    monkeypatch.setattr(_maxsat, "MOST_BLOCKED_CYCLES", most_blocked)
    # The rule swaps two gates, so that each use makes one neighbour wait for the other.
    lhs = circuit(3, ("cx", 0, 1), ("rz", A, 0), ("rz", B, 0), ("cx", 0, 2))
    rules = RuleSet([Rule(lhs, circuit(3, ("cx", 0, 2), ("rz", A + B, 0), ("cx", 0, 1)))])
    subject = circuit(4, ("cx", 0, 1), ("cx", 3, 2))
    subject.rz(0.1, [0, 0, 3, 3])
    subject.cx([0, 3], [2, 1])
    history, codec = history_of(subject)
    Branching(history, RuleRewriter(rules._tables)).advance(1000)
    assert len(history) == 2
    select_events(history, [0, 1])
    assert find_cycle(history)
    _maxsat.apply_best_events(history)
    assert len(history.flatten()) == subject.size() - 1
    assert_equal(subject, dag_to_circuit(codec.write(history.flatten())))


@given(seeds)
def test_the_closure_of_a_walk_equals_brute_force(seed):
    history, _ = history_of(random_circuit(seed, 2, 9))
    walk = Walk(history, RuleRewriter(FEW_RULES._tables), seed)
    for _ in range(100):
        if len(history) < 10:
            walk.advance(1, 0.5, 0)
    keep_best_closure(history, float("inf"))
    assert PRICES.total(history.flatten()) == cheapest_by_brute_force(history)


def test_closure_ends_when_large_gains_meet_small_losses():
    subject = random_circuit(5, 4, 300)
    prices = Prices(
        PriceTable({KIND["cx"]: 2**40, KIND["h"]: 1, KIND["rz"]: 1}, step=2**40, slack=2)
    )
    history, _ = history_of(subject, prices)
    before = prices.total(history.flatten())
    Walk(history, RuleRewriter(RuleSet.builtin("nam")._tables), 0).advance(30_000, 0.1, 1)
    keep_best_closure(history, float("inf"))
    assert prices.total(history.flatten()) < before


def test_a_drifting_closure_keeps_the_moves_that_led_nowhere():
    subject, kept = random_circuit(5, 4, 100), []
    for drifts in False, True:
        history, _ = history_of(subject, Prices(PriceTable({KIND["cx"]: 8}, step=8)))
        before = history.flatten().count(2)
        Walk(history, RuleRewriter(RuleSet.builtin("nam")._tables), 0).advance(3000, 0.05, 0)
        keep_best_closure(history, float("inf"), drifts)
        assert history.flatten().count(2) <= before
        kept.append(history.tally().total())
    assert kept[0] < kept[1]
