"""The one report that our stages leave."""

import pickle
import time
from inspect import getmodule

import pytest
from circuits import circuit, cost, random_circuit
from pipelines import (
    ALL,
    BASIS,
    INIT,
    OPTIMIZATION,
    ROUTING,
    cnots,
    each_alone_and_all,
    every_choice,
    manager_of,
    plain,
    under,
    with_report,
)
from qiskit.passmanager import BasePassManager
from qiskit.transpiler import PassManager
from targets import line, make_target, target_on, timed

from qiskit_portmatch.passes import PortmatchOptimization
from qiskit_portmatch.verification.methods import _choosing

LINE = target_on(line(5))
FITS = "the circuit fits the map, so there are no swaps to remove"
SUBJECT = cnots(61, 5, 30).compose(circuit(5, ("ccx", 0, 4, 2), ("swap", 1, 3), ("t", 3)))


def figures(metrics):
    return metrics.two_qubit_gates, metrics.two_qubit_depth, metrics.gates


@every_choice
def test_it_names_the_candidates_the_winner_and_plain_qiskit_s_figures(stages):
    result, report = with_report(SUBJECT, stages, target=LINE)
    stock = plain(SUBJECT, target=LINE)
    assert figures(report.stock) == cost(stock)
    assert figures(report.after) == cost(result)
    assert report.reason == "fewer two-qubit gates"
    standings = {name: (gates, outcome) for name, gates, outcome in report.candidates}
    assert len(standings) == len(report.candidates)
    assert standings["Qiskit alone"] == (stock.num_nonlocal_gates(), "lost")
    assert standings[report.winner] == (result.num_nonlocal_gates(), "won")
    assert [outcome for _, outcome in standings.values()].count("won") == 1
    assert ("Qiskit's routing" in standings) == (stages != INIT)
    for text in str(report), report._repr_html_():
        assert all(name in text for name in [*standings, report.reason])


@each_alone_and_all
def test_plain_qiskit_wins_a_tie(stages):
    subject = circuit(2, ("cz", 0, 1), ("sx", 0))
    result, report = with_report(subject, stages, target=LINE)
    assert (report.winner, report.reason) == ("Qiskit alone", FITS)
    assert result == plain(subject, target=LINE)


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize(
    "choice",
    [{}, {"layout_method": "sabre"}, {"initial_layout": [6, 2, 0, 3, 5]}],
    ids=["default", "sabre", "initial_layout"],
)
def test_the_routing_stage_reproduces_plain_qiskit(level, choice):
    subject = random_circuit(level, 5, 30, ("cx", "cx", "t", "h", "swap"))
    subject.measure_all()
    options = {"target": make_target("ecr", 7, level), "effort": 0.01, **choice}
    _, report = with_report(subject, ROUTING, level, **options)
    stock = plain(subject, level, **options)
    assert report.stock.two_qubit_gates == stock.num_nonlocal_gates()
    assert (report.stock.gates, report.stock.depth) == (stock.size(), stock.depth())


@pytest.mark.parametrize("inner", ["ElidePermutations", "SabreLayout", "FixedPoint"])
def test_the_seconds_cover_all_three_stages(inner, monkeypatch):
    """The clock jumps an hour during a pass that one of our stages runs."""
    clock, jumps = time.perf_counter, set()
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3600 * len(jumps))
    manager, names = manager_of(ALL, target=LINE), []

    def jump(pass_, **_):
        names.append(pass_.name())
        # The first `SabreLayout` is Qiskit's own layout stage.
        if names.count(inner) == 1 + (inner == "SabreLayout"):
            jumps.add(inner)

    manager.run(SUBJECT, callback=jump)
    assert 3600 <= sum(manager.property_set["portmatch"].seconds.values()) < 7200


@each_alone_and_all
def test_no_time_gives_a_result_no_worse_than_qiskit_s(stages):
    _, report = with_report(SUBJECT, stages, target=LINE, time_limit=0)
    assert report.stop_reason == "time_limit"
    assert report.after.two_qubit_gates <= report.stock.two_qubit_gates


@each_alone_and_all
def test_an_undecided_check_is_not_reported_as_verified(stages, monkeypatch):
    assert with_report(SUBJECT, stages, target=LINE, verify=True)[1].is_verified
    for method in "_by_cancellation", "by_simulation":
        monkeypatch.setattr(_choosing, method, lambda *_: _choosing.undecided("it is not at hand"))
    with pytest.warns(RuntimeWarning, match="cannot decide"):
        assert not with_report(SUBJECT, stages, target=LINE, verify=True)[1].is_verified


def test_level_0_leaves_no_report():
    assert with_report(SUBJECT, ALL, 0, target=LINE)[1] is None


@under(INIT, OPTIMIZATION, ALL, ("a pass",))
def test_a_list_that_is_sent_to_other_processes_leaves_no_stale_report(stages, monkeypatch):
    """Qiskit pickles the manager as it does for other processes, but then starts none."""
    if stages == ("a pass",):
        manager = PassManager([PortmatchOptimization(effort=0.1)])
    else:
        manager = manager_of(stages, basis_gates=BASIS)
    manager.run(SUBJECT)
    assert manager.property_set["portmatch"] is not None
    monkeypatch.setattr(getmodule(BasePassManager), "should_run_in_parallel", lambda *_: True)
    monkeypatch.setattr("qiskit.utils.parallel.should_run_in_parallel", lambda *_: False)
    assert len(manager.run([cnots(62, 2, 4), cnots(63, 3, 4)], num_processes=2)) == 2
    assert manager.property_set["portmatch"] is None


def test_a_report_can_be_sent_to_another_process():
    subject = circuit(4, ("h", 0), ("cx", 0, 3), ("rz", 0.3, 3), ("cx", 0, 2), ("cx", 1, 3))
    _, report = with_report(subject, ALL, target=timed(line(4)))
    sent = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(report))))
    assert str(report) == str(sent)
    pytest.importorskip("matplotlib")
    assert sent.plot_map().axes and sent.plot_timeline().axes
