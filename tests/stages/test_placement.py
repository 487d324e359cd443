"""With no hint, against plain Qiskit with the hint that a person would give."""

import random
from itertools import pairwise

import losses
import pytest
from circuits import IS_OLDEST_QISKIT, circuit
from outcomes import distance
from pipelines import ALL, OPTIMIZATION, assert_compiles_to, plain, starts, with_report
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap
from targets import illegal_gates, line, target_on, timed

HEAVY_HEX = CouplingMap.from_heavy_hex(5)
EDGES = sorted({tuple(sorted(edge)) for edge in HEAVY_HEX})
DEVICE = GenericBackendV2(57, coupling_map=HEAVY_HEX, seed=1, control_flow=True).target


def ours(subject, stages=OPTIMIZATION, **options):
    return with_report(subject, stages, **{"target": DEVICE, "effort": 1, "verify": True} | options)


def lattice(between):
    names, subject = random.Random(0).sample(range(57), 57), QuantumCircuit(57, 1)
    for step in range(4):
        for a, b in EDGES:
            subject.cz(names[a], names[b])
        subject.rx(0.3 + step, range(57))
        between(subject)
    subject.cx(names[0], names[24])
    return subject, sorted(range(57), key=names.__getitem__)


def feed_forward(subject):
    subject.measure(0, 0)
    with subject.if_test((0, 1)):
        subject.x(1)


def boxed(subject):
    with subject.box():
        subject.sx(3)


@pytest.mark.parametrize("between", [len, QuantumCircuit.barrier, feed_forward, boxed])
def test_a_lattice_with_one_far_gate_is_grown_on_the_map(between):
    subject, _ = lattice(between)
    result, report = ours(subject)
    assert report.after.two_qubit_gates <= 4 * len(EDGES) + 4 * HEAVY_HEX.distance(0, 24)
    assert report.is_verified and illegal_gates(result, DEVICE) == []


@pytest.mark.parametrize(("width", "entanglement"), [(30, "circular"), (50, "linear")])
def test_a_ring_and_a_chain_that_is_too_long_lie_along_a_track(width, entanglement):
    subject = efficient_su2(width, reps=2, entanglement=entanglement)
    _, report = ours(subject)
    assert report.after.two_qubit_gates < 1.4 * subject.num_nonlocal_gates() and report.is_verified


@pytest.mark.skipif(IS_OLDEST_QISKIT, reason="its Sabre moves the spokes, and hides a good start")
def test_a_hub_walks_past_those_that_it_meets():
    subject = QuantumCircuit(30)
    for qubit in random.Random(0).sample(range(1, 30), 29):
        subject.ry(0.1 * qubit, [0, qubit])
        subject.cx(qubit, 0)
    _, report = ours(subject)
    assert report.after.two_qubit_gates <= 2.4 * 29 and report.is_verified


def test_a_circuit_that_fits_moves_to_qubits_no_worse_than_level_3_s():
    """Qiskit does not mind how soon a qubit decays."""
    subject = efficient_su2(30, reps=3).measure_all(inplace=False)
    weak = starts(plain(subject, target=timed(EDGES)))[:2]
    target = timed(EDGES, short_lived=weak)
    result, report = ours(subject, target=target)
    assert report.after.two_qubit_gates == 87 and set(weak).isdisjoint(starts(result))
    assert losses.loss(result, target) <= losses.loss(plain(subject, 3, target=target), target)
    assert result.layout.final_index_layout() == starts(result) and report.is_verified


@pytest.mark.parametrize(
    "options",
    [{"layout_method": "dense"}, {"layout_method": "trivial"}, {"target": target_on(EDGES)}],
)
def test_it_stays_if_the_layout_was_asked_for_or_nothing_is_calibrated(options):
    subject, options = efficient_su2(2, reps=3), {"target": DEVICE} | options
    assert starts(ours(subject, **options)[0]) == starts(plain(subject, **options))


def test_a_dead_edge_costs_a_few_gates_and_the_report_names_it():
    subject = circuit(57, *[("cz", *edge) for edge in EDGES], ("rx", 0.3, range(57))).repeat(2)
    a, b = next(edge for edge in EDGES if min(map(HEAVY_HEX.graph.out_degree, edge)) > 1)
    target = target_on(EDGES, errors={("cz", a, b): 1.0})
    _, report = ours(subject.decompose(), target=target)
    extra = report.after.two_qubit_gates - report.stock.two_qubit_gates
    assert 0 < extra < report.stock.two_qubit_gates and report.is_verified
    assert f"{extra} more two-qubit gates" in str(report)
    assert f"cz on {a}-{b}" in str(report) or f"cz on {b}-{a}" in str(report)


def test_a_fourier_transform_gets_its_schedule_on_a_line_with_sides():
    subject, comb = synth_qft_full(9, do_swaps=False), target_on([*line(7), (2, 7), (4, 8)])
    result, report = ours(subject, target=comb)
    assert any("twine" in one.name for one in report.candidates)
    assert result.num_nonlocal_gates() < 9**2
    assert_compiles_to(subject, result)


def test_a_ring_reaches_over_clean_spares_in_three_gates():
    subject = efficient_su2(9, reps=2, entanglement="circular")
    subject = subject.assign_parameters([0.1 * at for at in range(1, 55)]).measure_all(
        inplace=False
    )
    ring = target_on([*pairwise(range(11)), (0, 10)])
    result, report = ours(subject, ALL, target=ring, preserve="outcomes")
    bridged = [one.two_qubit_gates for one in report.candidates if "bridged" in one.name]
    assert bridged and max(report.after.two_qubit_gates, *bridged) <= 18 + 2 * 2 * 2
    assert distance(subject, result) < 1e-9 and report.is_verified
