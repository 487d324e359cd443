"""Boxes and control flow do not keep the rest of a circuit from being routed again."""

import pytest
from circuits import circuit, random_circuit
from outcomes import distance
from pipelines import ALL, OPTIMIZATION, cnots, plain, under, with_report
from qiskit import QuantumCircuit
from qiskit.circuit import Annotation
from targets import illegal_gates, line, physical_gates, ring, target_on

LINE = target_on(line(7))


class Mark(Annotation):
    namespace = "mark"


BODIES = {
    "one pair": [("cx", 0, 5)],
    "a layer": [("cx", 0, 5), ("cz", 1, 3), ("cx", 2, 4)],
    "a chain": [("cx", 0, 5), ("t", 5), ("cx", 5, 2), ("cx", 2, 3)],
    "a triangle": [("cx", 0, 5), ("cx", 5, 2), ("cx", 2, 0)],
}
SCOPES = {
    "box": lambda subject: subject.box([Mark()]),
    "loop": lambda subject: subject.for_loop(range(3)),
    "if": lambda subject: subject.if_test((0, 1)),
}


def round_a_region(scope, body, seed=0):
    subject = QuantumCircuit(6, 6)
    subject.compose(random_circuit(seed, 6, 12, ("h", "ry")) & cnots(seed, 6, 40), inplace=True)
    subject.measure(1, 0)
    with SCOPES[scope](subject):
        subject.compose(circuit(6, *BODIES[body]), inplace=True)
    subject.compose(cnots(seed + 1, 6, 40), inplace=True)
    subject.measure(range(6), range(6))
    return subject


def pairs_in(result):
    return sum(len(on) == 2 for _, on in physical_gates(result))


@under(OPTIMIZATION, ALL)
@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("scope", SCOPES)
def test_the_gates_round_a_region_are_routed_again(stages, scope, body):
    subject = round_a_region(scope, body)
    result, report = with_report(subject, stages, 3, target=LINE, effort=0.02, verify=True)
    assert illegal_gates(result, LINE) == [] and distance(subject, result) < 1e-9
    names = " ".join(standing.name for standing in report.candidates)
    assert "frame router" in names and "dropped" in str(report) and report.is_verified
    assert pairs_in(result) < 0.7 * pairs_in(plain(subject, 3, target=LINE))


@pytest.mark.parametrize("body", BODIES)
def test_a_box_does_not_turn_sabre_off(body):
    subject, target = round_a_region("box", body), target_on(ring(7))
    result, report = with_report(subject, ALL, target=target, cost="gates")
    assert any("Sabre" in standing.name for standing in report.candidates)
    [box] = (step.operation for step in result.data if step.name == "box")
    assert [type(note) for note in box.annotations] == [Mark]
    assert illegal_gates(result, target) == [] and distance(subject, result) < 1e-9
