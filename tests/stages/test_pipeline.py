"""Our stages among the user's passes, callbacks, seeds and costs."""

import pytest
from circuits import CLIFFORD_T, circuit, placed, random_circuit
from pipelines import (
    ALL,
    BASIS,
    INIT,
    OPTIMIZATION,
    ROUTING,
    assert_compiles_to,
    cnots,
    compiled,
    each_alone_and_all,
    manager_of,
    plain,
    under,
    with_report,
)
from qiskit.circuit.library import RZGate
from qiskit.transpiler import PassManager, TransformationPass
from qiskit.transpiler.passes import RemoveFinalMeasurements
from targets import line, ring, target_on

from qiskit_portmatch.passes import PortmatchOptimization

LINE = target_on(line(5))
TANGLED = cnots(51, 5, 30)


class Halving(TransformationPass):
    """Halves one angle, so the result shows whether it has run."""

    def run(self, dag):
        for node in dag.op_nodes():
            if node.name == "rz" and node.params == [0.862]:
                dag.substitute_node(node, RZGate(0.431))
        return dag


def turned_by(angle):
    return cnots(52, 5, 15).compose(circuit(5, ("rz", angle, 2))).compose(cnots(53, 5, 15))


@under(("init", "routing"), ("init", "optimization"), ALL)
@pytest.mark.parametrize("slot", ["post_init", "post_layout", "pre_routing"])
def test_a_user_s_pass_between_our_stages_is_not_bypassed(stages, slot):
    manager = manager_of(stages, 1, target=LINE)
    setattr(manager, slot, PassManager([Halving()]))
    assert_compiles_to(turned_by(0.431), manager.run(turned_by(0.862)))


def test_nor_is_one_after_our_routing_stage():
    manager = manager_of(ALL, 1, target=LINE)
    manager.post_routing = PassManager([Halving()])
    assert_compiles_to(turned_by(0.431), manager.run(turned_by(0.862)))


def test_nor_is_one_of_qiskit_s_passes_that_the_user_adds():
    manager = manager_of(ALL, target=LINE)
    manager.post_init = PassManager([RemoveFinalMeasurements()])
    assert "measure" not in manager.run(TANGLED.measure_all(inplace=False)).count_ops()


@each_alone_and_all
def test_every_stage_honours_the_cost(stages):
    """Only the weights tell these results apart: one CZ is worth a hundred CX, or the reverse."""
    target = target_on(line(4), ("h", "rz", "sx", "x"), ("cx", "cz"))
    subject = random_circuit(54, 4, 60, (*CLIFFORD_T, "cx"))
    costs = [{"cx": 100, "cz": 1}, {"cx": 1, "cz": 100}]
    counts = [compiled(subject, stages, target=target, cost=cost).count_ops() for cost in costs]
    stock = plain(subject, target=target).count_ops()

    def weight(count, cost):
        return sum(price * count.get(name, 0) for name, price in cost.items())

    for own, other, cost in zip(counts, counts[::-1], costs, strict=True):
        assert weight(own, cost) <= min(weight(other, cost), weight(stock, cost))
    assert counts[0] != counts[1]


@each_alone_and_all
@pytest.mark.parametrize(
    ("cost", "reason"), [("depth", "less depth"), ("error", "less estimated loss")]
)
def test_every_stage_wins_by_the_user_s_cost(stages, cost, reason):
    target = target_on(ring(5), errors={("cz", 0, 1): 0.2})
    _, report = with_report(TANGLED, stages, target=target, cost=cost)
    assert getattr(report.after, cost) < getattr(report.stock, cost)
    assert report.reason == reason


def passes_seen(manager):
    seen = []
    manager.run(TANGLED, callback=lambda pass_, count, **_: seen.append((pass_.name(), count)))
    return [name for name, _ in seen], [count for _, count in seen]


@each_alone_and_all
def test_a_callback_sees_the_passes_inside_a_stage_with_a_rising_count(stages):
    names, counts = passes_seen(manager_of(stages, target=LINE))
    assert set(passes_seen(manager_of((), target=LINE))[0]) <= set(names)
    assert counts == list(range(len(counts)))


@under(INIT, ROUTING, OPTIMIZATION)
def test_no_seed_varies_and_a_seed_does_not(stages):
    """With no map, or a layout that fits, Qiskit's own passes leave nothing to chance."""
    subject = random_circuit(55, 5, 120, ("h", "t", "cx", "cx"), edges=line(5))
    options = {"target": LINE, "initial_layout": range(5)}
    if stages == INIT:
        options = {"basis_gates": BASIS}

    def varies(seed, runs):
        manager = manager_of(stages, seed_transpiler=seed, **options)
        first = placed(manager.run(subject))
        return any(placed(manager.run(subject)) != first for _ in range(runs))

    assert varies(None, 20)
    assert not varies(0, 1)


def test_a_pass_with_no_seed_varies():
    subject = random_circuit(56, 4, 120, ("h", "t", "cx", "cx"))
    manager = PassManager([PortmatchOptimization(seed=None, effort=0.3)])
    first = manager.run(subject)
    assert_compiles_to(subject, first)
    assert any(manager.run(subject) != first for _ in range(20))
