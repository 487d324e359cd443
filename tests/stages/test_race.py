"""Successive halving, on candidates of known worth."""

from dataclasses import replace

import pytest
from circuits import circuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import Referee, TwoQubitCost
from qiskit_portmatch.device import device_of
from qiskit_portmatch.graph import PortGraph
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.optimiser._levels import LEVELS
from qiskit_portmatch.places import Placement
from qiskit_portmatch.stages import _race
from qiskit_portmatch.stages._candidates import Origin, Problem

DEVICE = device_of(None, basis_gates=["rz", "sx", "x", "cx"])


def candidate(name, gates, padding=0):
    """A ladder that nothing shortens, after gates that cancel."""
    ladder = [("cx", qubit, qubit + 1) for qubit in range(gates)]
    subject = circuit(9, *[("cx", 0, 1)] * 2 * padding, *ladder)
    return Origin(name, PortGraph.from_circuit(subject), Placement.trivial(9), DEVICE)


def raced(candidates, level=2):
    options, cost = Options(workers=1), TwoQubitCost(DEVICE)
    problem = Problem(
        contract=Contract(),
        referee=Referee(cost),
        cost=cost,
        options=options,
        level=level,
        run=options.new_run(),
    )
    race = _race.Race(problem)
    race.enter(candidates)
    return race.finalists()[:2]


def test_each_round_drops_the_worse_half_and_doubles_the_effort(monkeypatch):
    monkeypatch.setitem(LEVELS, 2, replace(LEVELS[2], race_margin=10))
    rate, efforts = _race._prospect, []
    monkeypatch.setattr(
        _race, "_prospect", lambda *given: efforts.append(given[1].sweeps) or rate(*given)
    )
    finalists, dropped = raced([candidate(f"of {n}", n) for n in (5, 8, 2, 1, 7, 3, 6, 4)])
    assert [one.name for one in finalists] == ["of 1"]
    assert dropped == [
        (f"of {gates}", gates, f"dropped in round {number}")
        for gates, number in zip(range(2, 9), [3, 2, 2, 1, 1, 1, 1], strict=True)
    ]
    assert [effort / efforts[0] for effort in efforts] == [1] * 8 + [2] * 4 + [4] * 2


@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_level_says_how_many_reach_the_final(level, monkeypatch):
    monkeypatch.setitem(LEVELS, level, replace(LEVELS[level], race_margin=10))
    finalists, dropped = raced([candidate(str(n), n) for n in range(8, 0, -1)], level)
    count = LEVELS[level].finalists
    assert [int(one.name) for one in finalists] == list(range(1, count + 1))
    assert len(dropped) == 8 - count


def test_a_candidate_far_behind_is_dropped_at_once():
    _, dropped = raced([candidate(str(n), n) for n in (2, 4, 6, 8)])
    assert {standing.outcome for standing in dropped} == {"dropped in round 1"}


def test_candidates_are_ranked_after_rewriting():
    [finalist], _ = raced([candidate("short", 4), candidate("padded", 2, padding=5)])
    assert (finalist.name, finalist.tape.count(2)) == ("padded", 2)


@pytest.mark.parametrize(("turns", "winner"), [(2, "looped"), (50, "plain")])
def test_control_flow_is_raced_with_the_gates_of_every_turn(turns, winner):
    looped = circuit(9)
    with looped.for_loop(range(turns)):
        looped.cx(0, 1)
    hidden = Origin("looped", PortGraph.from_circuit(looped), Placement.trivial(9), DEVICE)
    finalists, dropped = raced([candidate("plain", 3), hidden])
    assert [one.name for one in finalists] == [winner] and len(dropped) == 1
