"""The frame router in the portfolio, on circuits as people write them."""

import time
from math import pi

import pytest
from circuits import IS_OLDEST_QISKIT, A, B, circuit
from pipelines import ALL, OPTIMIZATION, assert_compiles_to, plain, starts, with_report
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, Reset
from qiskit.circuit.library import RZZGate
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import Clifford, Pauli
from qiskit.transpiler import CouplingMap
from rustworkx import undirected_gnm_random_graph
from targets import illegal_gates, line, target_on

from qiskit_portmatch.portfolio._portfolio import _Portfolio
from qiskit_portmatch.portfolio._priors import PATIENCE
from qiskit_portmatch.stages import _optimization

HEAVY_HEX = target_on(sorted({tuple(sorted(edge)) for edge in CouplingMap.from_heavy_hex(5)}))
HEAVY_HEX.add_instruction(Reset(), {(qubit,): None for qubit in range(HEAVY_HEX.num_qubits)})


def qaoa(width=24, angles=(0.4, 0.7), between=None, idle=0):
    subject, graph = QuantumCircuit(width + idle), undirected_gnm_random_graph(width, 2 * width, 1)
    subject.h(range(width))
    for layer in range(2):
        for edge in graph.edge_list():
            subject.rzz(angles[0], *edge)
        subject.rx(angles[1], range(width))
        if between and layer == 0:
            between(subject)
    return subject


def reported(subject, level=2, **options):
    return with_report(subject, OPTIMIZATION, level, **{"target": HEAVY_HEX, "effort": 1} | options)


@pytest.mark.parametrize(
    "subject",
    [
        qaoa(),
        qaoa(angles=(A, B)).measure_all(inplace=False),
        qaoa(between=QuantumCircuit.barrier),
        qaoa(between=lambda subject: subject.reset(3)),
        qaoa(idle=9),
    ],
    ids=["bare", "unbound and measured", "barrier", "reset", "idle"],
)
@pytest.mark.parametrize("level", [1, 2])
def test_our_routers_win_on_qaoa_however_it_is_written(subject, level):
    result, report = reported(subject, level)
    assert " router" in report.winner
    assert any("frame router" in standing.name for standing in report.candidates)
    assert report.after.two_qubit_gates < 0.8 * report.stock.two_qubit_gates
    assert illegal_gates(result, HEAVY_HEX) == []
    assert report.saved["frames" if "frame" in report.winner else "swaps"] > 0


def test_the_router_keeps_the_user_s_start():
    subject, target, layout = qaoa(7), target_on(line(8)), [5, 1, 6, 2, 4, 0, 3]
    result, report = reported(subject, target=target, initial_layout=layout, effort=10)
    assert any("frame router" in standing.name for standing in report.candidates)
    assert starts(result) == layout
    assert_compiles_to(subject, result)


def test_qiskit_s_routing_is_finished_after_all_if_the_finalists_lose(monkeypatch):
    finish = _optimization.finishes

    def only_qiskit_s(stages, fences, node, *rest):
        return finish(stages, fences, node, *rest) if node.name == "Qiskit's routing" else ()

    monkeypatch.setattr(_optimization, "finishes", only_qiskit_s)
    _, report = with_report(qaoa(20), OPTIMIZATION, target=HEAVY_HEX)
    assert report.winner == "Qiskit's routing"
    assert report.after.two_qubit_gates < report.stock.two_qubit_gates


@pytest.mark.skipif(IS_OLDEST_QISKIT, reason="its own result varies under one seed")
def test_three_stages_have_plain_qiskit_s_routing_to_beat():
    subject = qaoa(40).measure_all(inplace=False)
    _, report = with_report(subject, ALL, target=HEAVY_HEX)
    assert report.stock.gates == plain(subject, target=HEAVY_HEX).size()


def test_the_depth_cost_beats_the_default_on_depth():
    assert reported(qaoa(), cost="depth")[0].depth() < reported(qaoa())[0].depth()


def test_the_error_cost_beats_the_count_on_error():
    edges = {tuple(sorted(edge)) for edge in HEAVY_HEX["cz"]}
    errors = {("cz", *edge): 0.002 * (1 + 9 * (sum(edge) % 3 == 0)) for edge in edges}
    target = target_on(sorted(edges), errors=errors)
    careful, default = (
        sum(
            reported(qaoa(), target=target, cost=cost, seed_transpiler=seed)[1].after.loss
            for seed in range(6)
        )
        for cost in ("error", "two_qubit")
    )
    assert careful < default


@pytest.mark.parametrize(("angle", "bounds"), [(2.0, None), (-2.0, [(0, pi / 2)])])
def test_a_rotation_on_an_edge_is_one_native_rzz(angle, bounds):
    target = target_on(line(4))
    target.add_instruction(
        RZZGate(Parameter("t")), dict.fromkeys(target["cz"]), angle_bounds=bounds
    )
    steps = [(("cx", a, b), ("rz", angle, b), ("cx", a, b), ("rx", 0.3, b)) for a, b in line(4)]
    subject = circuit(4, *(gate for step in steps for gate in step))
    result, _ = reported(subject, 1, target=target)
    assert result.num_nonlocal_gates() == result.count_ops()["rzz"] == 3
    assert plain(subject, 1, target=target).num_nonlocal_gates() == 6
    assert_compiles_to(subject, result)


@pytest.mark.parametrize(
    ("device", "most"),
    [({"basis_gates": ["rz", "sx", "x", "cx"]}, 82), ({"target": HEAVY_HEX}, 180)],
    ids=["all pairs", "heavy-hex"],
)
def test_a_long_clifford_is_made_afresh(device, most):
    subject = random_clifford_circuit(14, 1500, seed=1)
    result, report = with_report(subject, OPTIMIZATION, **device)
    assert "frame" in report.winner and result.num_nonlocal_gates() <= most
    given, made, layout = Clifford(subject), Clifford(result), result.layout
    firsts = layout.initial_index_layout()[:14] if layout else None
    for pauli in (Pauli(axis).apply_layout([qubit], 14) for axis in "XZ" for qubit in range(14)):
        image = pauli.apply_layout(firsts, result.num_qubits).evolve(made, frame="s")
        assert image == pauli.evolve(given, frame="s").apply_layout(layout)


@pytest.fixture
def hours(monkeypatch):
    """The clock stands still, but for an hour in each round."""
    hours, play = [], _Portfolio.play
    monkeypatch.setattr(time, "perf_counter", lambda: 3600.0 * len(hours))
    monkeypatch.setattr(_Portfolio, "play", lambda *given: (play(*given), hours.append(1)))
    return hours


def test_a_duration_is_spent_on_more_rounds_and_loses_nothing(hours):
    once, longer = (reported(qaoa(12), **options)[1] for options in ({}, {"duration": 3.5 * 3600}))
    assert longer.attempts > 2 * once.attempts
    assert longer.after.two_qubit_gates <= once.after.two_qubit_gates
    with pytest.raises(ValueError, match="duration must be a finite number"):
        reported(qaoa(12), duration=-1)


def test_a_duration_that_gains_no_more_ends_early_and_says_so(hours):
    _, report = reported(qaoa(3), duration=1e6 * 3600)
    assert 2 ** (len(hours) - 1) == PATIENCE and "the rest of the time was not used" in str(report)
