"""What has an error of 1 is left wherever the contract allows, and else named once."""

import warnings
from itertools import combinations

import pytest
from circuits import circuit
from outcomes import distance
from pipelines import (
    ALL,
    INIT,
    OPTIMIZATION,
    ROUTING,
    assert_compiles_to,
    cnots,
    compiled,
    each_alone_and_all,
    every_choice,
    manager_of,
    plain,
    starts,
    under,
    with_report,
)
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManager
from targets import gates_on_dead_edges, illegal_gates, line, physical_gates, ring, target_on

from qiskit_portmatch.passes import MergeRotations, PortmatchOptimization

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
routers = under(ROUTING, OPTIMIZATION, ALL)
BROKEN_RING = target_on(ring(5), errors={("cz", 1, 2): 1})
BROKEN_LINE = target_on(line(3), errors={("cz", 1, 2): 1})


def dead_in(result, target):
    return {
        (gate.name, on) for gate, on in physical_gates(result) if target[gate.name][on].error == 1
    }


def layers(edges, count=2):
    steps = [(("cz", a, b), ("ry", 0.6, a), ("rx", 0.2, b)) for a, b in edges * count]
    return circuit(max(map(max, edges)) + 1, *(gate for step in steps for gate in step))


def avoiding(subject, stages, target, **options):
    """Our result, where Qiskit's has something dead."""
    assert dead_in(plain(subject, target=target, **options), target)
    result, report = with_report(subject, stages, target=target, **options)
    assert dead_in(result, target) == set()
    assert illegal_gates(result, target) == []
    reason, _, price = report.reason.partition(". To leave ")
    assert reason == "no gate that the calibration marks as broken"
    assert bool(price) == (report.after.two_qubit_gates > report.stock.two_qubit_gates)
    return result


@routers
@pytest.mark.parametrize("subject", [layers(ring(5)), cnots(41, 5, 30)], ids=["fits", "routed"])
def test_a_dead_edge_is_left(stages, subject):
    assert_compiles_to(subject, avoiding(subject, stages, BROKEN_RING))


@routers
def test_a_dead_edge_is_left_without_moving_the_user_s_start(stages):
    subject = layers(line(3))
    result = avoiding(subject, stages, BROKEN_RING, initial_layout=[0, 1, 2])
    assert starts(result) == [0, 1, 2]
    assert_compiles_to(subject, result)


@routers
def test_a_dead_gate_gives_way_to_a_live_one_on_its_edge(stages):
    target = target_on(line(3), doubles=("cz", "rzz"), errors={("cz", 0, 1): 1})
    subject = layers(line(3))
    assert_compiles_to(
        subject, avoiding(subject, stages, target, level=1, initial_layout=[0, 1, 2])
    )


@each_alone_and_all
def test_an_edge_with_one_live_gate_is_used(stages):
    target = target_on(ring(5), doubles=("cz", "rzz"), errors={("rzz", 2, 3): 1})
    subject = layers(ring(5), 3).compose(layers([(1, 4)], 1))
    result = compiled(subject, stages, target=target)
    assert dead_in(result, target) == set()
    assert result.num_nonlocal_gates() <= plain(subject, target=target).num_nonlocal_gates()


@pytest.mark.parametrize(
    ("stages", "level"), [(INIT, 1), (ROUTING, 1), (OPTIMIZATION, 1), (OPTIMIZATION, 2), (ALL, 2)]
)
def test_a_dead_one_qubit_gate_is_replaced_in_place(stages, level):
    """From level 2 on, an optimisation stage of Qiskit's joins two `sx` into an `x` again."""
    target = target_on(line(2), errors={("x", 0): 1, ("x", 1): 1})
    subject = circuit(2, ("x", 0), ("cz", 0, 1), ("x", 1))
    assert_compiles_to(
        subject, avoiding(subject, stages, target, level=level, initial_layout=[0, 1])
    )


@routers
def test_a_dead_qubit_is_left(stages):
    """Level 1 keeps the trivial layout where it fits, whatever the errors."""
    target = target_on(ring(5), errors={("sx", 1): 1, ("x", 1): 1})
    subject = layers(line(4))
    result = avoiding(subject, stages, target, level=1)
    assert 1 not in starts(result)
    assert_compiles_to(subject, result)


@routers
def test_a_dead_measurement_is_left(stages):
    target, subject = target_on(ring(5), errors={("measure", 2): 1}), layers(line(4))
    subject.measure_all()
    assert distance(subject, avoiding(subject, stages, target, level=1)) < 1e-9


@routers
@pytest.mark.parametrize("choice", [{}, {"initial_layout": range(5)}], ids=["free", "fixed"])
def test_a_dead_edge_is_left_under_control_flow_that_joins_three_qubits(stages, choice):
    subject = QuantumCircuit(5, 5).compose(layers(ring(5), 1))
    subject.measure(0, 0)
    with subject.if_test((0, 1)):
        subject.cx([1, 2], [2, 3])
    subject.measure(range(5), range(5))
    assert distance(subject, avoiding(subject, stages, BROKEN_RING, **choice)) < 1e-9


def warnings_of(manager, subject):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = manager.run(subject)
    return result, [str(one.message) for one in caught if one.category is RuntimeWarning]


@every_choice
def test_one_warning_names_what_cannot_be_left(stages):
    subject = layers(line(3))
    result, [message] = warnings_of(manager_of(stages, target=BROKEN_LINE), subject)
    assert dead_in(result, BROKEN_LINE)
    for name, (first, second) in dead_in(result, BROKEN_LINE):
        assert f"{name} on {first}-{second}" in message
    assert "0-1" not in message
    assert_compiles_to(subject, result)


def test_routing_none_warns_although_there_is_a_way_round():
    options = {"target": BROKEN_RING, "routing_method": "none", "initial_layout": [0, 1, 2]}
    result, [message] = warnings_of(manager_of(OPTIMIZATION, **options), layers(line(3)))
    assert "dead" in message
    assert result.layout.final_index_layout() == [0, 1, 2]


@each_alone_and_all
def test_a_stage_and_passes_warn_once_for_each_circuit(stages):
    manager = manager_of(stages, target=BROKEN_LINE)
    manager.post_optimization = PassManager(
        [PortmatchOptimization(target=BROKEN_LINE), MergeRotations(target=BROKEN_LINE)]
    )
    for _ in range(2):
        assert len(warnings_of(manager, layers(line(3)))[1]) == 1


def test_a_pass_names_dead_measurements_and_gates_in_bodies():
    target = target_on(line(3), errors={("cz", 1, 2): 1, ("measure", 0): 1})
    subject = QuantumCircuit(3, 1)
    subject.measure(0, 0)
    with subject.if_test((0, 1)):
        subject.cz(1, 2)
    _, [message] = warnings_of(PassManager([PortmatchOptimization(target=target)]), subject)
    assert "cz on 1-2, measure on 0" in message


def test_a_perfect_fit_is_not_given_up_for_a_dead_qubit():
    target = target_on([*ring(6), (1, 6), (6, 7), (7, 3)], errors={("sx", 2): 1, ("x", 2): 1})
    subject = layers(ring(6))
    with pytest.warns(RuntimeWarning, match="sx on 2"):
        result = compiled(subject, OPTIMIZATION, target=target)
    assert result.num_nonlocal_gates() == 12


@pytest.mark.parametrize("dead", [(0, 9), (3, 9), (5, 16)])
def test_a_dense_circuit_that_fills_the_map_leaves_a_dead_edge_at_no_cost(dead):
    """No line is long enough for a dense schedule, and the swap router is far behind Sabre."""
    edges = {tuple(sorted(edge)) for edge in CouplingMap.from_heavy_hex(3).get_edges()}
    target, subject = target_on(sorted(edges), errors={("cz", *dead): 1}), QuantumCircuit(19)
    for first, second in combinations(range(19), 2):
        if second == first + 1:
            subject.h(first)
        subject.cp(0.3 + 0.01 * second, first, second)
    stock = plain(subject, target=target, seed_transpiler=1)
    result = compiled(subject, ALL, target=target, seed_transpiler=1, effort=1, verify=True)
    assert gates_on_dead_edges(stock, target) and not gates_on_dead_edges(result, target)
    assert result.num_nonlocal_gates() <= stock.num_nonlocal_gates()
