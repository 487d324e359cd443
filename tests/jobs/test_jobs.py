"""Jobs of many circuits: shared gates, qubits and memory, and progress."""

import io
import sys
from math import pi

import numpy as np
import pytest
import rustworkx as rx
from circuits import IS_OLDEST_QISKIT, A, circuit
from outcomes import distance
from pipelines import busy_qubits
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, RZZGate, efficient_su2
from qiskit.primitives import StatevectorEstimator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap, TranspilerError
from targets import CLIFFORD_T_GATES, KINDS, illegal_gates, line, make_target, ring, timed

from qiskit_portmatch import compile_pubs
from qiskit_portmatch.jobs import _compiling, _progress

OPTIONS = {"target": timed(line(6)), "seed_transpiler": 1, "effort": 0.3}
DEVICE = GenericBackendV2(57, coupling_map=CouplingMap.from_heavy_hex(5), seed=1).target
RING = ring(5)
HAMILTONIAN = SparsePauliOp.from_sparse_list(
    [*(("ZZ", edge, 1) for edge in ring(4)), ("X", [1], 0.5), ("Y", [2], 0.7)], 4
)


def kicked(bond, kick, edges=RING):
    subject = QuantumCircuit(1 + max(map(max, edges)))
    subject.h(subject.qubits)
    for edge in edges:
        subject.rzz(bond, *edge)
    subject.rx(kick, subject.qubits)
    subject.rz(-bond, 0)
    return subject


def measured(subject):
    return subject.measure_all(inplace=False)


def skeleton(result):
    return [(step.name, step.qubits) for step in result.data]


def evolved(time):
    subject = circuit(4, ("h", range(4)))
    subject.append(PauliEvolutionGate(HAMILTONIAN, time), range(4))
    return subject


def wrapped(angle):
    subject = QuantumCircuit(5)
    subject.append(kicked(symbol := Parameter("x"), 0.4).to_gate(), range(5))
    return subject.assign_parameters({symbol: angle})


@pytest.fixture
def compilations(monkeypatch):
    orders, real = [], _compiling._as_it_is
    monkeypatch.setattr(
        _compiling, "_as_it_is", lambda *given: orders.append(given[0]) or real(*given)
    )
    return orders


@pytest.mark.parametrize("make", [lambda angle: kicked(angle, 1 - angle), evolved, wrapped])
def test_a_scan_is_compiled_once_and_its_clifford_points_keep_their_gates(make, compilations):
    subjects = [measured(make(angle)) for angle in (0.0, pi / 2, 0.3, -1.1)]
    pubs = compile_pubs(subjects, **OPTIONS)
    assert len(compilations) == 1 and len({str(skeleton(pub.circuit)) for pub in pubs}) == 1
    for subject, pub, report in zip(subjects, pubs, pubs.reports, strict=True):
        assert distance(subject.decompose(), pub.circuit) < 1e-9 and not pub.circuit.parameters
        assert pub.circuit.name == subject.name and report.shares_gates_with == 3
    assert "shares its gates with 3 and its qubits with 3" in str(pubs.reports[0])


def test_each_keeps_its_own_phase_where_the_operator_is_kept():
    subjects = [kicked(angle, 0.2) for angle in (0.3, 0.3, 0.9)]
    for number, subject in enumerate(subjects):
        subject.global_phase = 0.1 * number
    job = [(subject, "ZIIIZ") for subject in subjects]
    pubs = compile_pubs(job, preserve="operator", **OPTIONS | {"target": timed(line(5))})
    assert [Operator.from_circuit(pub.circuit) for pub in pubs] == [*map(Operator, subjects)]


def test_a_family_keeps_its_own_parameters_and_each_member_s_observables():
    job = [(kicked(0.2 * n, A), "IZIIZ" if n % 2 else "XXIII", [[0.3], [0.8]]) for n in range(4)]
    pubs = compile_pubs(job, **OPTIONS)
    expected, found = (StatevectorEstimator().run(one).result() for one in (job, pubs))
    assert np.allclose(*([one.data.evs for one in side] for side in (expected, found)))
    assert pubs.reports[0] is pubs.reports[3]


@pytest.mark.parametrize(
    "change",
    [
        lambda subject: subject.append(RZZGate(0.3, label="mine"), [0, 1]),
        lambda subject: subject.rzz(0.3, 1, 2),
        lambda subject: subject.append(
            PauliEvolutionGate(SparsePauliOp("ZZ", 1 + 1e-9), 0.3), [0, 1]
        ),
    ],
)
def test_circuits_that_differ_in_more_than_angles_are_compiled_apart(change):
    first, second = kicked(0.3, 0.4), kicked(0.5, 0.4)
    first.append(PauliEvolutionGate(SparsePauliOp("ZZ"), 0.3), [0, 1])
    change(second)
    reports = compile_pubs([measured(first), measured(second)], **OPTIONS).reports
    assert [report.shares_gates_with for report in reports] == [0, 0]


def test_members_are_compiled_alone_where_qiskit_gains_by_their_numbers():
    subjects = [QuantumCircuit(2) for _ in range(3)]
    for seed, subject in enumerate(subjects):
        for angles in np.random.default_rng(seed).uniform(0.1, 1, (8, 3)):
            subject.u(*angles, 0)
            subject.ry(angles[0], 1)
            subject.cx(0, 1)
    pubs = compile_pubs([*map(measured, subjects)], **OPTIONS)
    assert [pub.circuit.count_ops()["cz"] for pub in pubs] == [1] * 3
    assert all(distance(measured(a), b.circuit) < 1e-9 for a, b in zip(subjects, pubs, strict=True))


def test_with_a_budget_they_are_compiled_alone_where_that_gains_much():
    subjects = [kicked(0.1, kick, line(6)).repeat(1) for kick in (0.1, 0.15)]
    job = [(one.decompose().power(6).decompose(), "IIZZII") for one in subjects]
    assert all(report.spent for report in compile_pubs(job, budget=0.02, **OPTIONS).reports)


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"clifford_t", "disjoint"}))
def test_every_member_is_legal_on_any_kind_of_target(kind):
    if IS_OLDEST_QISKIT and kind == "fractional":
        pytest.skip("it cannot bring an rzz into range")
    target = make_target(kind, 4)
    subjects = [measured(kicked(angle, 0.4 * angle, line(4))) for angle in (0.3, -0.4, 2.5)]
    pubs = compile_pubs(subjects, **OPTIONS | {"target": target})
    for subject, pub in zip(subjects, pubs, strict=True):
        assert distance(subject, pub.circuit) < 1e-9 and illegal_gates(pub.circuit, target) == []


def test_a_discrete_basis_and_level_0_get_no_symbols():
    subjects = [
        measured(circuit(2, ("h", 0), ("p", angle, 0), ("cx", 0, 1))) for angle in (pi / 4, pi)
    ]
    for options in {"basis_gates": [*CLIFFORD_T_GATES, "cx"]}, {"optimization_level": 0} | OPTIONS:
        pubs = compile_pubs(subjects, **options)
        assert all(distance(a, b.circuit) < 1e-9 for a, b in zip(subjects, pubs, strict=True))


def test_different_circuits_share_their_qubits_and_none_loses_to_qiskit():
    graphs = (rx.undirected_gnm_random_graph(7, 11, seed=seed) for seed in range(6))
    subjects = [measured(kicked(0.3, 0.4, [*graph.edge_list(), (5, 6)][::-1])) for graph in graphs]
    pubs = compile_pubs(subjects, target=DEVICE, seed_transpiler=1)
    used = [busy_qubits(pub.circuit) for pub in pubs]
    assert len(set().union(*used)) == max(map(len, used))
    assert (
        len(set().union(*map(busy_qubits, transpile(subjects, target=DEVICE, seed_transpiler=1))))
        > 9
    )
    assert all(
        one.after.loss <= one.stock.loss and one.shares_qubits_with == 5 for one in pubs.reports
    )


def test_a_circuit_leaves_the_others_where_their_qubits_would_cost_it_much():
    chain = efficient_su2(12, reps=12, entanglement="pairwise")
    loop = efficient_su2(12, reps=6, entanglement=[*ring(12)[::2], *ring(12)[1::2]])
    job = [(measured(one), np.zeros(one.num_parameters)) for one in (chain, loop)]
    alone = compile_pubs(job[1:], target=DEVICE, seed_transpiler=1).reports[0]
    report = compile_pubs(job, target=DEVICE, seed_transpiler=1).reports[1]
    assert report.after.two_qubit_gates == 72 and report.after.loss <= 1.25 * alone.after.loss


def test_pubs_that_share_a_circuit_share_it_afterwards():
    subject, twin = kicked(A, 0.4), kicked(A, 0.4)
    pubs = compile_pubs([*[(subject, "ZIIII", [0.1])] * 3, (twin, "ZIIII", [0.2])], **OPTIONS)
    assert pubs[0].circuit is pubs[1].circuit is pubs[2].circuit is not pubs[3].circuit
    assert (pubs[0].circuit.name, pubs[3].circuit.name) == (subject.name, twin.name)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("stream", "patience"), [(Terminal, 0), (Terminal, 99), (io.StringIO, 0)])
def test_a_long_job_shows_a_bar_in_a_terminal_and_calls_progress(stream, patience, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(_progress, "PATIENCE", patience)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    subjects, calls = [measured(kicked(0.3, 0.4, ring(size))) for size in (3, 4, 5)], []
    pubs = compile_pubs(subjects, progress=lambda *given: calls.append(given), **OPTIONS)
    assert ("Compiling" in sys.stderr.getvalue()) == (stream is Terminal and not patience)
    assert len(calls) == 3 and calls[-1][1] == sum(pub.circuit.count_ops()["cz"] for pub in pubs)


def test_the_pub_that_cannot_be_compiled_is_named():
    subjects = [measured(kicked(0.3, 0.4, ring(size))) for size in (3, 4, 9, 5)]
    with pytest.raises(TranspilerError, match="PUB 2: "):
        compile_pubs(subjects, **OPTIONS)


def test_an_empty_job_is_empty():
    assert compile_pubs([], **OPTIONS) == []
