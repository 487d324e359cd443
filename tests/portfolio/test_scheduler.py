"""The scheduler, with steps of known worth."""

from dataclasses import replace

import pytest
from circuits import circuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import Referee, TwoQubitCost
from qiskit_portmatch.device import device_of
from qiskit_portmatch.graph import PortGraph, tape_in
from qiskit_portmatch.nodes import Experiment, Kind, Node, Step, Task, Trusted
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.places import Placement
from qiskit_portmatch.portfolio._levels import Round, rounds_of
from qiskit_portmatch.portfolio._priors import Phase, Prior
from qiskit_portmatch.portfolio._scheduler import Scheduler
from qiskit_portmatch.search import Run
from qiskit_portmatch.steps import as_it_stands, probing

WIDTH = 21
COST = TwoQubitCost(device_of(None, basis_gates=["rz", "sx", "x", "cx"]))
TASK = Task(
    contract=Contract(),
    cost=COST,
    referee=Referee(COST),
    options=Options(),
    size=WIDTH,
    width=WIDTH,
)
AS_IT_STANDS = Prior(as_it_stands.STEP, Phase.PLACE, is_random=False)


def ladder(gates, padding=0):
    """Nothing shortens it, but for the gates before it, which cancel."""
    rungs = [("cx", qubit, qubit + 1) for qubit in range(gates)]
    return circuit(WIDTH, *[("cx", 0, 1)] * 2 * padding, *rungs)


def root(subject, name="root"):
    experiment = Experiment.of(PortGraph.from_circuit(subject), Placement.trivial(WIDTH), COST)
    return Node(Kind.READ, experiment, name, Trusted())


def router(gates, turns, hope=0.5):
    """It notes each of its turns."""

    def run(node, turn):
        turns.append((gates, turn.sweeps, turn.run.next_seed()))
        tape = tape_in(PortGraph.from_circuit(ladder(gates)))
        yield node.child(tape, kind=Kind.PLACED, is_native=True)

    run.__name__ = f"to_{gates}"
    return Prior(Step([Kind.READ], lambda node, task: 1, run), Phase.ROUTE, hope)


def played(table, roots=None, effort=1):
    scheduler = Scheduler(TASK, roots or [root(ladder(20))], 20, [AS_IT_STANDS, *table])
    for round_ in rounds_of(2, Options(effort=effort), Round()):
        scheduler.play(round_, Run(0))
    return [entry.node for entry in scheduler.ranked()]


def test_the_step_that_promises_most_goes_first_and_spares_those_that_it_beats():
    turns = []
    best, *_ = played([router(15, turns, 0.7), router(10, turns, 0.4)])
    assert [gates for gates, *_ in turns] == [10] and best.experiment.gates == 10


def test_the_next_step_runs_when_one_disappoints():
    turns = []
    best, *_ = played([router(15, turns, 0.7), router(19, turns, 0.4)])
    assert [gates for gates, *_ in turns] == [19, 15] and best.experiment.gates == 15


def test_a_step_that_was_put_off_has_its_turn_in_a_longer_search():
    table = [router(12, [], 0.4), router(5, [], 1.0)]
    assert [played(table, effort=effort)[0].experiment.gates for effort in (1, 16)] == [12, 5]


def test_a_step_that_does_not_pay_gets_fewer_turns_and_the_leader_ever_longer_ones():
    turns = []
    played([router(10, turns, 0.4), router(11, turns, 0.3)], effort=32)
    leader, other = ([sweeps for own, sweeps, _ in turns if own == gates] for gates in (10, 11))
    assert len(leader) == 6 and leader == sorted(leader) and leader[-1] > 4 * leader[0]
    assert 1 < len(other) <= 3


def test_a_step_s_seeds_do_not_depend_on_the_other_steps():
    alone, together = [], []
    played([router(10, alone, 0.4)], effort=4)
    played([router(18, [], 0.1), router(10, together, 0.4)], effort=4)
    assert alone == together and len({seed for *_, seed in alone}) == 3


def test_nodes_are_ranked_after_their_probe():
    roots = [root(ladder(4), "short"), root(ladder(2, padding=5), "padded")]
    best, _ = played([Prior(probing.STEP, Phase.AT_ONCE)], roots)
    assert (best.name, best.experiment.gates) == ("padded", 2)


@pytest.mark.parametrize(("turns", "winner"), [(2, "looped"), (50, "plain")])
def test_control_flow_is_ranked_with_the_gates_of_every_turn(turns, winner):
    looped = circuit(WIDTH)
    with looped.for_loop(range(turns)):
        looped.cx(0, 1)
    assert played([], [root(ladder(3), "plain"), root(looped, "looped")])[0].name == winner


@pytest.mark.parametrize("effort", [1, 2, 4])
def test_the_rounds_of_a_level_begin_with_those_of_the_level_below(effort):
    options = Options(effort=effort)
    lower = list(rounds_of(2, options, Round()))
    higher = list(rounds_of(3, options, Round()))
    assert higher[: len(lower)] == lower and higher[-1].total == 16 * effort


def test_eight_seeds_begin_with_the_rounds_of_four_times_the_effort():
    lower = list(rounds_of(2, Options(effort=4), Round()))
    assert list(rounds_of(2, replace(Options(), seeds=8), Round()))[:-1] == lower
