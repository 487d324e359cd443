"""The start of an experiment, compressed: against state vectors, and Aer on wide lines."""

import numpy as np
import pytest
import rustworkx as rx
from circuits import circuit
from pipelines import ALL, OPTIMIZATION, ends, with_report, without_steps
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CZGate, efficient_su2
from qiskit.quantum_info import Pauli, Statevector, state_fidelity
from qiskit.transpiler import TranspilerError
from targets import illegal_gates, line, ring, target_on, timed

from qiskit_portmatch import compile_pubs
from qiskit_portmatch.steps import approximating, compressing, free_fermions

SQUARE = sorted(rx.generators.grid_graph(4, 4).edge_list())
HEXAGON = [*ring(12), *((2 * k, 12 + k) for k in range(6))]
HEISENBERG = "rxx", "ryy", "rzz"


def quench(edges, steps, terms=("rzz",), angle=0.2, between=lambda subject, step: None):
    subject = QuantumCircuit(1 + max(map(max, edges)))
    if len(terms) > 1:
        subject.x(subject.qubits[::2])
    graph = rx.PyGraph()
    graph.extend_from_edge_list(edges)
    colours = rx.graph_greedy_edge_color(graph)
    for step in range(steps):
        if len(terms) == 1:
            subject.rx(0.9 * angle, subject.qubits)
        for at in sorted(colours, key=lambda at: (colours[at], at)):
            for term in terms:
                getattr(subject, term)(angle, *edges[at])
        between(subject, step)
    return subject


def compiled(subject, edges, stages=OPTIMIZATION, **options):
    options = {"target": timed(edges), "preserve": "outcomes", "budget": 0.02} | options
    return with_report(subject, stages, **options)


def true_infidelity(subject, result):
    homed = QuantumCircuit(result.num_qubits).compose(subject, ends(result))
    return 1 - state_fidelity(Statevector(homed), Statevector(result))


@pytest.mark.parametrize(
    ("subject", "edges", "share"),
    [
        (quench(line(12), 10), line(12), 0.3),
        (quench(line(10), 5, HEISENBERG), line(10), 0.6),
        (quench(line(10), 5, HEISENBERG[:2]), line(10), 0.7),
        (quench(HEXAGON, 6), HEXAGON, 0.3),
        (quench(SQUARE, 5), SQUARE, 0.5),
        (quench(ring(6), 8), ring(6), 0.4),
        (quench(ring(8), 8), line(8), 0.5),
    ],
    ids=["line", "heisenberg", "hops", "heavy-hex", "square", "short ring", "routed"],
)
def test_it_spends_what_it_says_and_saves_gates(subject, edges, share, monkeypatch):
    without_steps(monkeypatch, approximating, free_fermions)  # they spend by a bound
    result, report = compiled(subject, edges, verify=True)
    assert 0.7 * report.spent < true_infidelity(subject, result) <= 1.01 * report.spent <= 0.0202
    assert report.after.two_qubit_gates < share * report.stock.two_qubit_gates
    assert report.after.loss - np.log1p(-report.spent) < report.stock.loss
    assert report.compression.layers < report.compression.simulated_layers
    assert report.is_verified and illegal_gates(result, timed(edges)) == []
    assert report.verification.detail == f"within an infidelity of {report.spent:.2g}"


@pytest.mark.parametrize("terms", [("rzz",), HEISENBERG], ids=["ising", "heisenberg"])
def test_a_wide_line_agrees_with_matrix_product_states(terms):
    aer = pytest.importorskip("qiskit_aer")
    subject = quench(line(40), 4, terms)
    result, report = compiled(subject, line(40), budget=0.1, verify=True)
    echo = result.compose(subject.inverse(), ends(result))
    echo = transpile(echo, basis_gates=["u", "cx"], optimization_level=0)
    echo.save_amplitudes_squared([0], label="fidelity")
    answer = aer.AerSimulator(method="matrix_product_state").run(echo, shots=1).result()
    assert 0.85 * report.spent < 1 - answer.data()["fidelity"][0] <= report.spent <= 0.1
    assert report.compression and report.is_verified
    assert report.after.distinct_layers <= 4 or report.after.loss < report.stock.loss / 2


@pytest.mark.parametrize("seed", range(6))
def test_it_never_says_too_little_on_a_random_graph(seed):
    graph = rx.undirected_gnm_random_graph(9, 12, seed=seed)
    subject = quench(sorted(graph.edge_list()), 4, angle=0.1 + seed / 20)
    options = {"basis_gates": ["rz", "sx", "cz"], "preserve": "outcomes", "budget": 0.05}
    result, report = with_report(subject, ALL, **options)
    placed = (
        subject
        if result.layout is None
        else subject.copy_empty_like().compose(subject, ends(result))
    )
    assert (
        1 - state_fidelity(Statevector(placed), Statevector(result)) <= 1.02 * report.spent + 1e-9
    )
    assert report.spent <= 0.05


def test_a_longer_search_goes_further():
    subject = quench(line(8), 12)
    short, long = (compiled(subject, line(8), effort=effort)[1] for effort in (0.02, 2))
    assert long.after.loss + long.spent < short.after.loss + short.spent and long.compression


def test_a_ladder_becomes_a_few_layers():
    subject = efficient_su2(14, reps=2)
    subject = subject.assign_parameters(np.random.default_rng(0).normal(0, 0.1, 84))
    result, report = compiled(subject, line(14))
    assert report.after.two_qubit_depth <= 4 and true_infidelity(subject, result) <= report.spent


def test_it_fits_a_native_rzz():
    subject, target = quench(line(10), 10), target_on(line(10), doubles=("cz", "rzz"))
    result, report = compiled(subject, line(10), target=target)
    assert result.count_ops()["rzz"] > 0 and report.after.two_qubit_gates < 45
    assert true_infidelity(subject, result) <= report.spent and illegal_gates(result, target) == []


def boxed(subject):
    with subject.box():
        subject.sx(subject.qubits)


def labelled(subject):
    for first in range(0, 8, 2):
        subject.append(CZGate(label="mine"), [first, first + 1])


@pytest.mark.parametrize(
    ("obstacle", "name"),
    [
        (QuantumCircuit.barrier, "a barrier"),
        (boxed, "a box"),
        (labelled, "the labelled or opaque gate cz"),
        (lambda subject: subject.rx(Parameter("t"), subject.qubits), "an unbound angle"),
    ],
)
def test_it_stops_at_what_stands_in_its_way(obstacle, name):
    subject = quench(line(8), 7, between=lambda own, step: step == 3 and obstacle(own))
    target = target_on(line(8))
    result, report = compiled(subject, line(8), target=target)
    assert report.compression.stopped_by == name and not report.compression.is_all_simulated
    assert f"stopped by {name}" in str(report) and result.parameters == subject.parameters
    assert 7 * 3 <= report.after.two_qubit_gates < report.stock.two_qubit_gates - 7 * 4


def test_the_report_says_what_the_hardware_does_not_do():
    _, report = compiled(quench(line(8), 6).measure_all(inplace=False), line(8))
    done = report.compression
    assert done.stopped_by == "the end of the circuit" and done.is_all_simulated
    assert done.layers == report.after.two_qubit_depth
    assert f"first {done.simulated_layers} layers of two-qubit gates were simulated" in str(report)
    assert "whole circuit could be simulated" in str(report)


def test_nothing_that_feeds_a_measurement_in_mid_circuit_is_taken_in():
    subject = QuantumCircuit(6, 6).compose(quench(line(6), 6))
    subject.measure(2, 0)
    subject.compose(quench(line(6), 1), inplace=True)
    subject.measure_all()
    assert compiled(subject, line(6))[1].compression is None


def test_a_check_keeps_its_gates():
    """It compares two qubits of a Bell pair, beside a quench that can be compressed."""
    subject = circuit(11, ("h", 8), ("cx", 8, 10), ("cx", 8, 9), ("cx", 10, 9))
    subject.compose(quench(line(8), 6), range(8), inplace=True)
    subject.rx(0.3, [8, 10])
    edges = [*line(11), (8, 10)]
    result, report = compiled(subject.measure_all(inplace=False), edges, initial_layout=range(11))
    assert report.checks == ("meas[9]",) and report.compression
    assert sum(len(one.qubits) == 2 and result.qubits[9] in one.qubits for one in result.data) == 2


@pytest.mark.parametrize(
    "options", [{"budget": 0}, {"preserve": "operator"}, {"qubits_initially_zero": False}]
)
def test_it_needs_a_budget_the_outcomes_and_zeros(options, monkeypatch):
    monkeypatch.setattr(compressing, "Opening", None)
    assert compiled(quench(line(6), 6), line(6), **options)[1].compression is None


def test_entanglement_that_grows_fast_is_left_to_the_hardware():
    subject = efficient_su2(24, reps=24, entanglement="pairwise")
    angles = np.random.default_rng(0).uniform(0, 6, subject.num_parameters)
    _, report = compiled(subject.assign_parameters(angles), line(24))
    assert report.after.two_qubit_gates > 0.9 * report.stock.two_qubit_gates
    assert not (report.compression and report.compression.is_all_simulated)


def test_a_seed_fixes_it_whatever_the_workers_and_progress_is_told():
    subject, seconds = quench(line(10), 8), []
    first, _ = compiled(subject, line(10), progress=lambda now, gates: seconds.append(now))
    assert first == compiled(subject, line(10), workers=2)[0] and len(seconds) > 20


def test_it_stops_at_a_time_limit_and_at_ctrl_c():
    subject = quench(line(20), 10)
    _, report = compiled(subject, line(20), time_limit=0.0)
    assert report.compression is None and report.stop_reason == "time_limit"

    def interrupt(*given):
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("qiskit_portmatch.compression._fitting.Goal.is_settled", interrupt)
        compiled(subject, line(20))


@pytest.mark.parametrize("width", [8, 24])
def test_verification_notices_a_figure_that_is_too_low(width, monkeypatch):
    honest = compressing.compressed

    def hopeful(*given):
        return [one._replace(spent=one.spent / 2) for one in honest(*given)]

    monkeypatch.setattr(compressing, "compressed", hopeful)
    with pytest.raises(TranspilerError, match="its start is off"):
        compiled(quench(line(width), 6), line(width), verify=True)


def test_pubs_share_the_budget_with_small_rotations():
    subject = quench(line(10), 6)
    subject.barrier()
    subject.compose(quench(line(10), 1, angle=1e-3), inplace=True)
    pubs = compile_pubs(
        [(subject, "XZ" * 5)], target=timed(line(10)), budget=0.05, seed_transpiler=1, verify=True
    )
    report = pubs.reports[0]
    assert report.compression and report.dropped_rotations and report.spent <= 0.05
    value = Statevector(pubs[0].circuit).expectation_value(Pauli(*pubs[0].observables.tolist()))
    assert (
        abs(value - Statevector(subject).expectation_value(Pauli("XZ" * 5))) < 2 * report.spent**0.5
    )
    assert report.is_verified
