"""Loss, duration and layers: how they are measured, and what the default does for them."""

import losses
import numpy as np
import pytest
from circuits import A, circuit, random_circuit, seeds
from hypothesis import given
from hypothesis import strategies as st
from pipelines import (
    ALL,
    BASIS,
    OPTIMIZATION,
    busy_qubits,
    cnots,
    compiled,
    each_alone_and_all,
    plain,
    under,
    with_report,
)
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap
from targets import IBM, line, make_awkward_target, ring, target_on, timed

from qiskit_portmatch.costs import TwoQubitCost, cost_for
from qiskit_portmatch.device import Estimate, Figures, Metrics, comparison, device_of, regions_of
from qiskit_portmatch.graph import PortGraph, tape_in


@given(seeds, st.sampled_from(["decaying", "patchy"]), st.booleans())
def test_figures_and_estimates_agree_with_a_plain_schedule(seed, kind, is_measured):
    target, rng = make_awkward_target(kind, 5, seed), np.random.default_rng(seed)
    pair = "cz" if "cz" in target else "cx"
    subject = QuantumCircuit(5, 2)
    for part in range(3):
        gates = random_circuit(seed + part, 5, 12, (*IBM, pair), edges=list(target[pair]))
        subject.compose(gates, inplace=True)
        subject.barrier(rng.permutation(5)[:3].tolist())
        subject.delay(int(rng.integers(200)), int(rng.integers(5)))
        if is_measured:
            subject.measure(int(rng.integers(5)), part % 2)
    device, graph = device_of(target), PortGraph.from_circuit(subject)
    figures = Figures(subject, device)
    for measured in figures, Estimate(tape_in(graph), regions_of(graph, device), device):
        assert measured.duration == pytest.approx(losses.schedule(subject, target)[0])
        assert measured.loss == pytest.approx(losses.loss(subject, target))
    assert figures.distinct_layers == losses.distinct_layers(subject)


def test_a_loop_waits_and_lasts_once_a_turn():
    body = circuit(3, ("cz", 0, 1), ("cz", 1, 2), ("cz", 0, 1), ("sx", 2))
    device, totals = device_of(timed(line(3))), []
    for turns in 1, 5:
        looped = QuantumCircuit(3)
        looped.for_loop(range(turns), None, body, range(3), [])
        totals.append(Figures(looped, device))
    assert totals[1].duration == pytest.approx(5 * 3 * 7e-8)
    assert totals[1].loss_without_readout == pytest.approx(5 * totals[0].loss_without_readout)
    assert totals[1].readout_loss == totals[0].readout_loss > 0


@pytest.mark.parametrize(("length", "unit"), [(50, "us"), (0.05, "ms")])
def test_a_box_lasts_as_long_as_it_says_and_its_qubits_wait(length, unit):
    boxed, padded = QuantumCircuit(2), circuit(2, ("cz", 0, 1))
    with boxed.box(duration=length, unit=unit):
        boxed.cz(0, 1)
    padded.delay(50e-6 - 7e-8, [0, 1], "s")
    device, graph = device_of(timed(line(2))), PortGraph.from_circuit(boxed)
    assert Figures(boxed, device).duration == pytest.approx(50e-6)
    assert Estimate(tape_in(graph), regions_of(graph, device), device).duration == pytest.approx(
        50e-6
    )
    assert Figures(boxed, device).loss == pytest.approx(Figures(padded, device).loss)


def test_the_fidelity_of_a_wide_circuit_is_not_shown_as_0_or_1():
    device = device_of(timed(line(2)))
    sides = (circuit(2, ("sx", 0)), circuit(2, *[("cz", 0, 1)] * 4000))
    table = comparison({str(n): Metrics(Figures(one, device)) for n, one in enumerate(sides)})
    assert table[-1] == ["Estimated fidelity", "1 - 4.00e-04", "1.96e-9"]


def test_without_calibration_the_default_counts_gates():
    for device in device_of(None, CouplingMap(line(3)), BASIS), device_of(None, None, BASIS):
        assert type(cost_for(None, device)) is TwoQubitCost
    with pytest.raises(ValueError, match="gate durations"):
        cost_for("duration", device_of(target_on(line(3))))


@each_alone_and_all
@pytest.mark.parametrize("kind", ["decaying", "patchy"])
def test_the_default_lowers_the_loss_with_no_more_gates(stages, kind):
    subject, target = cnots(7, 6, 60).measure_all(inplace=False), make_awkward_target(kind, 7, 1)
    ours, stock = (compiled(subject, choice, target=target) for choice in (stages, ()))
    assert losses.loss(ours, target) < 0.8 * losses.loss(stock, target)
    assert ours.num_nonlocal_gates() < stock.num_nonlocal_gates()


@under(OPTIMIZATION, ALL)
def test_placement_leaves_short_lived_qubits_and_bad_edges(stages):
    target = timed(ring(14), {("cz", 10, 11): 0.08}, short_lived=(1, 4))
    result = compiled(cnots(3, 5, 40).measure_all(inplace=False), stages, target=target)
    waits = losses.schedule(result, target)[1]
    assert max(waits.get(qubit, 0) for qubit in (1, 4)) < 1e-12 < max(waits.values())
    assert not {10, 11} <= busy_qubits(result)


def test_the_duration_cost_is_shorter_than_the_count():
    subject, target = random_circuit(2, 9, 90, ("rzz", "rzz", "rx"), (0.3, 1.1)), timed(line(9))
    quick, few = (
        with_report(subject, ALL, target=target, cost=cost, effort=1)[1]
        for cost in ("duration", "two_qubit")
    )
    assert quick.after.duration < min(few.after.duration, quick.stock.duration)
    assert quick.reason == "a shorter duration"


def swept_by_hand(width, layers):
    """A swap strategy for a dense layer: it has two distinct layers."""
    subject = QuantumCircuit(width)
    for layer in [*range(layers), *reversed(range(layers))]:
        for a in range(layer % 2, width - 1, 2):
            steps = ("cx", a, a + 1), ("rz", A, a + 1), ("cx", a + 1, a), ("cx", a, a + 1)
            subject.compose(circuit(width, *steps), inplace=True)
        if layer == layers - 1:
            subject.rx(0.3, range(width))
    return subject


@under(OPTIMIZATION, ALL)
def test_few_distinct_layers_stay_few_unless_a_cost_is_named(stages):
    subject, options = swept_by_hand(14, 4), {"target": timed(line(14)), "effort": 1}
    assert losses.distinct_layers(plain(subject, **options)) == 2
    assert losses.distinct_layers(compiled(subject, stages, **options)) <= 4
    if stages == ALL:
        assert losses.distinct_layers(compiled(subject, ALL, cost="two_qubit", **options)) > 4


@pytest.mark.parametrize(
    ("flipped", "steps", "keeps_layers"),
    [(range(0, 24, 2), 2, True), (range(0, 24, 2), 12, True), ([11], 4, False)],
)
def test_outcomes_give_up_few_layers_only_for_half_the_loss(flipped, steps, keeps_layers):
    """The first blocks meet unentangled qubits, and one excitation spreads in a cone."""
    subject = circuit(24, ("x", flipped))
    for a in [*range(0, 23, 2), *range(1, 23, 2)] * steps:
        for rotate in subject.rxx, subject.ryy, subject.rzz:
            rotate(0.3, a, a + 1)
    options = {"target": timed(line(24)), "initial_layout": list(range(24))}
    subject.measure_all()
    stock, ours = plain(subject, **options), compiled(subject, ALL, preserve="outcomes", **options)
    assert (losses.distinct_layers(ours) <= 4) == keeps_layers
    own, other = (losses.loss(one, options["target"]) for one in (ours, stock))
    assert (own > other / 2) == keeps_layers


@each_alone_and_all
def test_progress_gives_the_best_so_far(stages):
    subject, seen = cnots(5, 6, 60), []
    subject.ccx(0, 2, 5)
    with subject.for_loop(range(2)):
        subject.cx([0, 1], [1, 0])
    options = {"target": target_on(line(6)), "progress": lambda _, gates: seen.append(gates)}
    _, report = with_report(subject, stages, **options)
    assert seen == sorted(seen, reverse=True)
    assert (seen[0], seen[-1]) == (report.stock.two_qubit_gates, report.after.two_qubit_gates)


@pytest.mark.parametrize(
    ("gates", "options", "words"),
    [
        ([("h", 0)], {"basis_gates": BASIS}, "no two-qubit gates"),
        ([("cx", 0, 1)], {"basis_gates": BASIS}, "merge or cancel"),
        ([("cz", 0, 1)], {"target": target_on(line(3))}, "fits the map"),
        ([("cz", 0, 1)], {"target": target_on(line(3)), "time_limit": 0}, "time ran out"),
    ],
)
def test_the_report_says_why_nothing_was_gained(gates, options, words):
    _, report = with_report(circuit(3, *gates), OPTIMIZATION, **options)
    assert words in report.reason and "Nothing was gained" in str(report)
