import pytest
from circuits import (
    SYMBOLS,
    A,
    assert_equal,
    circuit,
    cost,
    placed,
    random_circuit,
    random_coupling,
    run,
    run_with_report,
    seeds,
)
from hypothesis import given
from qiskit import QuantumCircuit

from qiskit_portmatch import Rule, RuleSet
from qiskit_portmatch.passes import RewriteSearch

NAM = RuleSet.builtin("nam")
COMMUTE = Rule(circuit(2, ("cx", 0, 1), ("rz", A, 0)), circuit(2, ("rz", A, 0), ("cx", 0, 1)))
CANCEL = Rule(circuit(2, ("cx", 0, 1), ("cx", 0, 1)), circuit(2))


def toy_problem(pairs):
    result = QuantumCircuit(2 * pairs)
    for control in range(0, 2 * pairs, 2):
        result.cx(control, control + 1)
        result.rz(0.1, [control] * 10)
        result.cx(control, control + 1)
    return result


@pytest.mark.parametrize("strategy", ["walk", "branching", "backtracking"])
@given(seeds)
def test_each_strategy_is_right_and_no_worse(strategy, seed):
    subject = random_circuit(seed, angles=SYMBOLS)
    rules = NAM if strategy != "branching" else RuleSet([COMMUTE, CANCEL])
    result = run(RewriteSearch(rules, strategy=strategy, budget=2000, seed=seed), subject)
    assert_equal(subject, result)
    assert cost(result) <= cost(subject)


@given(seeds)
def test_no_rewrite_leaves_the_coupling_map(seed):
    edges = random_coupling(seed, 5).get_edges()
    subject = random_circuit(seed, 5, 40, edges=edges)
    result = run(RewriteSearch(NAM, coupling_map=list(edges), budget=3000), subject)
    assert all(len(qubits) == 1 or qubits in edges for _, qubits in placed(result))


def test_events_of_independent_rewrites_add_up():
    for pairs in 10, 100:
        result, report = run_with_report(RewriteSearch([COMMUTE, CANCEL]), toy_problem(pairs))
        assert "cx" not in result.count_ops()
        assert (report.events, report.stop_reason) == (11 * pairs, "converged")
        assert report.rules == {COMMUTE.name: 10 * pairs, CANCEL.name: pairs}


@pytest.mark.parametrize("strategy", ["walk", "branching", "backtracking"])
@pytest.mark.parametrize("length", [2, 7, 40])
def test_overlapping_matches_lose_no_gate(strategy, length):
    subject = circuit(2, *[("cx", 0, 1)] * length)
    assert run(RewriteSearch([CANCEL], strategy=strategy), subject).size() == length % 2


def test_it_says_why_it_stopped():
    subject = random_circuit(1, 6, 200)
    for options, reason in ({"budget": 100}, "budget"), ({"time_limit": 0}, "time_limit"):
        assert run_with_report(RewriteSearch(NAM, **options), subject)[1].stop_reason == reason


@pytest.mark.parametrize(
    "options",
    [
        {"cost": "speed"},
        {"cost": {"cx": -1}},
        {"strategy": "luck"},
        {"budget": -1},
        {"time_limit": "1"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        RewriteSearch(NAM, **options)
