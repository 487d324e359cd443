"""Angles that are huge, tiny or symbolic, and those of a native `rzz`."""

from itertools import combinations
from math import pi

import numpy as np
import pytest
from circuits import A, B, assert_equal, circuit, random_circuit, run
from pipelines import (
    ALL,
    BASIS,
    OPTIMIZATION,
    assert_compiles_to,
    compiled,
    each_alone_and_all,
    every_choice,
    manager_of,
    plain,
    under,
    with_report,
)
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import unitary_overlap, zz_feature_map
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Operator
from targets import IBM, line, physical_gates, ring, target_on, timed

from qiskit_portmatch import verify
from qiskit_portmatch.graph import PortGraph, graph_to_rewrite
from qiskit_portmatch.passes import PortmatchOptimization

FRACTIONAL = target_on(ring(4), (*IBM, "rx"), ("cz", "rzz"))


@pytest.mark.parametrize("angle", [1e5, -1e12, 1e17, 1e300])
@pytest.mark.parametrize("name", ["rz", "rx", "p", "crz", "rzz"])
def test_a_huge_angle_is_reduced_exactly(name, angle):
    subject = circuit(2, (name, angle, *range(1 + (len(name) == 3))))
    reduced = dag_to_circuit(graph_to_rewrite(circuit_to_dag(subject)).to_dag())
    assert abs(reduced.data[0].params[0]) <= 2 * pi
    assert np.abs(Operator(reduced).data - Operator(subject).data).max() < 1e-14


@under(OPTIMIZATION, ALL)
@pytest.mark.parametrize("seed", range(6))
def test_a_huge_angle_swallows_no_neighbour(stages, seed):
    subject = QuantumCircuit(5)
    for b, a in combinations(range(5), 2):
        angle = 1e17 if (a + b) % 2 else 0.1 * (a + seed)
        subject.compose(circuit(5, ("cx", a, b), ("rz", angle, b), ("cx", a, b)), inplace=True)
    options = {"target": target_on(line(5)), "seed_transpiler": seed}
    assert_compiles_to(subject, compiled(subject, stages, **options))


def test_a_symbol_with_a_huge_offset_is_not_merged():
    graph = PortGraph.from_circuit(circuit(1, ("rz", A + 1e17, 0), ("rz", A + 1, 0)))
    assert [node.is_opaque for node in graph.graph.nodes()] == [True, False]


@under(OPTIMIZATION, ALL)
@pytest.mark.parametrize("seed", range(8))
def test_small_rotations_stay_where_qiskit_keeps_them(stages, seed):
    angles = 2e-4, -2.6e-4, 3.1e-4, 0.3
    subject = random_circuit(seed, 4, 120, ("h", "s", "rz", "cx", "cx"), angles)

    def error(result):
        return np.linalg.norm(Operator.from_circuit(result).data - Operator(subject).data)

    options = {"basis_gates": BASIS}
    assert error(compiled(subject, stages, **options)) < 2 * error(plain(subject, **options)) + 1e-9


def test_a_phase_of_many_products_of_symbols_is_kept():
    """Qiskit would take minutes to add two halves of such a sum."""
    maps = (zz_feature_map(7, 2, "full", parameter_prefix=name) for name in "xy")
    subject = unitary_overlap(*maps)
    result = compiled(subject, ALL, basis_gates=BASIS)
    assert result.num_nonlocal_gates() < subject.decompose().num_nonlocal_gates() / 2
    values = np.random.default_rng(0).uniform(-9, 9, subject.num_parameters)
    assert_equal(subject.assign_parameters(values), result.assign_parameters(values))


def test_an_angle_of_thousands_of_symbols_is_written_in_brackets():
    subject, angles = QuantumCircuit(1), ParameterVector("θ", 3000)
    for angle in angles:
        subject.p(angle, 0)
    result = run(PortmatchOptimization(basis_gates=BASIS), subject)
    values = dict(zip(angles, np.linspace(-1, 2, len(angles)), strict=True))
    [gate] = result.data
    assert gate.params[0].bind_all(values) == pytest.approx(1500)
    assert result.global_phase.bind_all(values) == pytest.approx(750)
    assert ")**1" in str(result.global_phase)


def rzz_angles(result):
    return [gate.params[0] for gate, _ in physical_gates(result) if gate.name == "rzz"]


@each_alone_and_all
@pytest.mark.parametrize("angles", [(A, B), (1.2, 1.3), (A, 0.9)], ids=str)
@pytest.mark.parametrize("level", [1, 2])
def test_rzz_stays_in_range_where_qiskit_s_does(stages, angles, level):
    first, second = angles
    padding = [("cx", 0, 1), ("cx", 1, 2), ("cx", 0, 1), ("cx", 1, 2)]
    twice = [("rzz", first, 2, 3), ("rzz", first, 0, 3), ("rzz", second, 2, 3)]
    flipped = [("x", 0), ("rzz", second, 0, 1), ("x", 0), ("rzz", first, 1, 2)]
    subject = circuit(4, *twice, *flipped, *padding, ("cx", 0, 3), ("rz", 2 * B, 3), ("cx", 0, 3))

    def is_in_range(result):
        angles = rzz_angles(result.assign_parameters({A: 1.2, B: 1.3}, strict=False))
        return all(0 <= angle <= pi / 2 for angle in angles)

    result = compiled(subject, stages, level, target=FRACTIONAL)
    assert is_in_range(result) or not is_in_range(plain(subject, level, target=FRACTIONAL))
    assert_compiles_to(subject, result)


@under(OPTIMIZATION, ALL)
def test_a_symbolic_rzz_that_is_rewritten_is_one_gate_with_its_own_angle(stages):
    """The gates round it cancel only if it is lifted, and `x` negates it on the way."""
    subject = circuit(4, ("cx", 1, 2), ("x", 0), ("rzz", A, 0, 1), ("x", 0), ("cx", 1, 2))
    result = compiled(subject, stages, target=FRACTIONAL, effort=1)
    assert result.num_nonlocal_gates() == 1 and rzz_angles(result) == [A]
    assert_compiles_to(subject, result)


@pytest.mark.parametrize("weak", [5e-5, 2e-6, np.pi / 2 - 3e-5, 0.3 + 4e-5])
@pytest.mark.parametrize("level", [2, 3])
def test_a_block_that_is_nearly_a_simpler_one_is_not_rounded(weak, level):
    subject = QuantumCircuit(4)
    for pair in 10 * [(0, 1), (2, 3), (1, 2), (0, 3)]:
        subject.rxx(0.3, *pair), subject.ryy(0.3, *pair), subject.rzz(weak, *pair)
    options = {"target": timed(line(4)), "effort": 0.1}
    result, report = with_report(subject, OPTIMIZATION, level, verify=True, **options)
    ours, stock = (
        np.linalg.norm(Operator.from_circuit(one).data - Operator(subject).data, 2)
        for one in (result, plain(subject, level, **options))
    )
    assert ours <= max(stock, 1e-8) and "barrier" not in result.count_ops()
    assert report.is_verified or ours > 1e-8


def test_qiskit_s_own_rounding_is_not_called_verified():
    options = {"basis_gates": BASIS, "approximation_degree": 0.99, "verify": True}
    subject = circuit(2, ("cx", 0, 1), ("rz", 0.01, 1), ("cx", 0, 1))
    manager = manager_of(OPTIMIZATION, **options)
    manager.init = None  # which would drop it before we see it
    with pytest.warns(RuntimeWarning, match="Qiskit's last passes"):
        result = manager.run(subject)
    assert not result.num_nonlocal_gates() and not manager.property_set["portmatch"].is_verified


@pytest.mark.parametrize("preserve", ["operator", "outcomes"])
@every_choice
def test_a_parameter_that_cancels_stays_in_a_gate(stages, preserve):
    subject = circuit(3, ("h", 0), ("rzz", A, 0, 1), ("cz", 0, 2), ("rzz", -A, 0, 1))
    result = compiled(
        subject, stages, target=timed(line(3)), preserve=preserve, initial_layout=[1, 0, 2]
    )
    assert result.num_nonlocal_gates() <= 1
    result.global_phase = 0
    assert set(result.parameters) == {A}


@pytest.mark.parametrize("stages", [OPTIMIZATION, ALL])
def test_a_parameter_may_cancel_and_leave_a_negative_number(stages):
    subject = circuit(
        3, ("rzz", 0 * A - 0.3, 0, 2), ("h", 0), ("rz", B, 0), ("rz", -B - 1.5, 0), ("cx", 0, 1)
    )
    result, report = with_report(subject, stages, target=timed(line(3)), verify=True)
    assert report.is_verified and verify(subject, result)
    assert_equal(subject, result)
