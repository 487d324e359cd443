"""Networks of matchgates come back as the same operator, or the same outcomes, in fewer gates."""

import numpy as np
import pytest
from circuits import A, circuit, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from outcomes import distance
from pipelines import ALL, BASIS, OPTIMIZATION, with_report, without_steps
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Instruction, Measure
from qiskit.circuit.library import XXMinusYYGate, XXPlusYYGate
from qiskit.quantum_info import Operator, Statevector, random_unitary, state_fidelity
from qiskit.transpiler import TranspilerError
from targets import illegal_gates, line, timed

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.device import Device, regions_of
from qiskit_portmatch.graph import PortGraph, tape_in
from qiskit_portmatch.steps import approximating, compressing, free_fermions
from qiskit_portmatch.synthesis import BlockedTape, fermion_pieces

pytestmark = pytest.mark.filterwarnings("error:verify=True")
SPECIAL = [0, np.pi / 2, np.pi, 1e-5, np.pi - 1e-7]


def network(width, depth, seed, kind="givens", stray=0.0):
    rng, subject = np.random.default_rng(seed), QuantumCircuit(width)
    for a in (a for layer in range(depth) for a in range(layer % 2, width - 1, 2)):
        angle = rng.choice(SPECIAL) if kind == "special" and rng.random() < 0.6 else rng.normal()
        if kind == "ising":
            subject.rzz(angle, a, a + 1)
            subject.rx(rng.normal(), [a, a + 1])
        else:
            gate = XXMinusYYGate if kind == "pairing" and rng.random() < 0.5 else XXPlusYYGate
            subject.append(gate(angle, rng.normal()), rng.permutation([a, a + 1]).tolist())
            subject.p(rng.normal(), a)
        if rng.random() < stray:
            [lambda: subject.cp(0.3, 0, 2), lambda: subject.h(1), subject.barrier][
                rng.integers(3)
            ]()
    return subject


def compiled(subject, stages=OPTIMIZATION, **options):
    return with_report(subject, stages, verify=True, effort=0.2, **options)


def assert_same_operator(subject, result):
    assert np.abs(Operator.from_circuit(result).data - Operator(subject).data).max() < 1e-4


@pytest.mark.parametrize("kind", ["givens", "pairing", "ising"])
@pytest.mark.parametrize("stages", [OPTIMIZATION, ALL])
def test_any_depth_takes_n_times_n_less_one_gates(kind, stages):
    subject = network(6, 30, 1, kind)
    result, report = compiled(subject, stages, target=timed(line(6)))
    assert result.num_nonlocal_gates() <= 30 and "free fermions" in report.winner
    assert_same_operator(subject, result)


@settings(max_examples=30)
@given(
    seeds,
    st.integers(3, 5),
    st.sampled_from(["givens", "pairing", "ising", "special"]),
    st.sampled_from([0, 0.05]),
)
def test_the_operator_is_kept_whatever_the_frames_and_the_gates_between(seed, width, kind, stray):
    frames = QuantumCircuit(width)
    for qubit in range(width):
        frames.unitary(random_unitary(2, seed + qubit), [qubit])
    subject = frames & network(width, 16, seed, kind, stray) & frames
    assert_same_operator(subject, compiled(subject, ALL, basis_gates=BASIS)[0])


def test_rounding_does_not_hide_a_long_network():
    subject = network(3, 3000, 1)
    result, report = compiled(subject, ALL, level=1, basis_gates=BASIS)
    assert result.num_nonlocal_gates() <= 6 and report.is_verified
    assert_same_operator(subject, result)


def test_steps_of_an_ising_chain_share_their_blocks_at_any_width():
    subject = QuantumCircuit(30)
    for _ in range(6):
        subject.rx(0.3, subject.qubits)
        for pair in line(30)[::2] + line(30)[1::2]:
            subject.rzz(0.4, *pair)
    result, report = compiled(subject, target=timed(line(30)))
    assert result.num_nonlocal_gates() <= 0.6 * report.stock.two_qubit_gates and report.is_verified


def test_a_wide_network_is_checked_by_its_modes_and_a_wrong_one_is_caught(monkeypatch):
    subject = network(24, 40, 2)
    result, report = compiled(subject, ALL, basis_gates=BASIS)
    assert result.num_nonlocal_gates() <= 24 * 23 and report.is_verified

    def spoilt(*arguments):
        pieces = right(*arguments)
        next(piece for piece in pieces if piece.new).new.rz(1e-3, 5)
        return pieces

    right = free_fermions.fermion_pieces
    monkeypatch.setattr(free_fermions, "fermion_pieces", spoilt)
    with pytest.raises(TranspilerError, match="the rotation of the modes"):
        compiled(subject, ALL, basis_gates=BASIS)


@pytest.mark.filterwarnings("ignore:.*Qiskit's last passes may have rounded")
@settings(max_examples=25)
@given(seeds, st.sampled_from(["givens", "special"]), st.booleans(), st.integers(1, 9))
def test_outcomes_are_kept_with_empty_full_and_measured_modes(seed, kind, is_measured, depth):
    rng, subject = np.random.default_rng(seed), QuantumCircuit(6)
    for qubit in range(6):
        subject.ry(rng.choice([0, 0, np.pi, np.pi, 0.7][: 4 + seed % 2]), qubit)
    subject &= network(6, depth, seed, kind)
    for pair in line(6):
        subject.cp(rng.normal(), *pair)
    subject &= network(6, 10 - depth, seed + 1, kind)
    subject.measure_all() if is_measured else None
    result, report = compiled(subject, ALL, basis_gates=BASIS, preserve="outcomes")
    assert report.is_verified or report.winner == "Qiskit alone"  # which rounds
    if is_measured:
        assert distance(subject, result) < 1e-5
    else:
        state = Statevector(Operator.from_circuit(result).data[:, 0])
        assert state_fidelity(state, Statevector(subject)) > 1 - 1e-8


@pytest.mark.parametrize("is_measured", [False, True])
def test_outcomes_from_any_start_are_proved_without_their_phase(is_measured):
    subject, start = network(4, 12, 3), network(4, 4, 0, "ising")
    subject.measure_all() if is_measured else None
    options = {"basis_gates": BASIS, "preserve": "outcomes", "qubits_initially_zero": False}
    result, report = compiled(subject, ALL, **options)
    assert "free fermions" in report.winner and report.is_verified
    before, after = (one.compose(start, front=True) for one in (subject, result))
    if is_measured:
        assert distance(before, after) < 1e-5
    else:
        assert Operator.from_circuit(result).equiv(Operator(subject))


def test_modes_that_are_measured_by_another_name_may_come_out_in_any_order():
    def gates_with(measurement):
        subject = QuantumCircuit(6, 6)
        subject.x([0, 2])
        subject &= network(6, 1, 0)
        for a in [*range(0, 5, 2), *range(1, 5, 2)] * 9:
            subject.append(XXPlusYYGate(np.pi, 0.3, label=None), [a, a + 1])
        for qubit in range(6):
            subject.append(measurement, [qubit], [qubit])
        graph = PortGraph.from_circuit(subject)
        contract = Contract(reads="bits", starts_at_zero=True, moves_end=True)
        pieces = fermion_pieces(
            BlockedTape(tape_in(graph)), regions_of(graph, Device()), contract, 0.01, lambda: False
        )
        return sum(piece.new.num_nonlocal_gates() for piece in pieces if piece.new)

    assert gates_with(Instruction("measure_2", 1, 1, [])) == gates_with(Measure())
    assert gates_with(Measure()) < gates_with(Instruction("measure_reset", 1, 1, []))


def test_unbound_angles_are_left_to_the_rest():
    subject = network(4, 12, 3) & circuit(4, ("rz", A, 1)) & network(4, 12, 4)
    result, _ = compiled(subject, ALL, basis_gates=BASIS)
    assert result.num_nonlocal_gates() <= 26
    assert_same_operator(subject.assign_parameters([0.4]), result.assign_parameters([0.4]))


def lucj(source, prepares):
    ffsim, pairs = pytest.importorskip("ffsim"), (line(4), [(0, 0)])
    if source == "random":
        operator = ffsim.random.random_ucj_op_spin_balanced(
            4, n_reps=1, interaction_pairs=pairs, with_final_orbital_rotation=True, seed=1
        )
    else:
        pyscf = pytest.importorskip("pyscf")
        atoms = [("H", (0, 0, 0.9 * place)) for place in range(4)]
        ccsd = pyscf.gto.M(atom=atoms, basis="sto-3g", verbose=0).RHF().run().CCSD().run()
        operator = ffsim.UCJOpSpinBalanced.from_t_amplitudes(
            ccsd.t2, t1=ccsd.t1, n_reps=1, interaction_pairs=pairs
        )
    subject = QuantumCircuit(8)
    subject.append(ffsim.qiskit.PrepareHartreeFockJW(4, (2, 2)), range(8))
    subject.append(ffsim.qiskit.UCJOpSpinBalancedJW(operator), range(8))
    subject.measure_all()
    return ffsim.qiskit.PRE_INIT.run(subject) if prepares else subject


@pytest.mark.parametrize("prepares", [False, True])
@pytest.mark.parametrize("source", ["random", "ccsd"])
def test_ffsim_s_ansatz_needs_no_more_than_a_determinant_and_one_rotation(source, prepares):
    subject, target = lucj(source, prepares), timed([*line(8), (0, 4)])
    result, _ = compiled(subject, ALL, target=target, preserve="outcomes")
    assert distance(transpile(subject, basis_gates=BASIS, optimization_level=0), result) < 1e-5
    assert result.num_nonlocal_gates() <= 2 * (2 * 4 + 7 + 2 * 6) and not illegal_gates(
        result, target
    )


def test_a_budget_drops_weak_mixing(monkeypatch):
    without_steps(monkeypatch, approximating, compressing)
    subject = circuit(8, ("x", [0, 1]))
    for a in (a for layer in range(8) for a in range(layer % 2, 7, 2)):
        subject.append(XXPlusYYGate(0.9 if a < 3 else 0.01, 0.2), [a, a + 1])
    exact, _ = compiled(subject, ALL, basis_gates=BASIS, preserve="outcomes")
    rough, report = compiled(subject, ALL, basis_gates=BASIS, preserve="outcomes", budget=0.01)
    state = Statevector(Operator.from_circuit(rough).data[:, 0])
    assert 0 < report.spent <= 0.01
    assert 1 - state_fidelity(state, Statevector(subject)) == pytest.approx(report.spent, abs=1e-7)
    assert rough.num_nonlocal_gates() < exact.num_nonlocal_gates()


def test_a_heisenberg_chain_is_not_searched_for_networks():
    def is_searched(*gates):
        subject = QuantumCircuit(8)
        for a in [*range(0, 7, 2), *range(1, 7, 2)] * 6:
            subject.compose(circuit(8, *((name, 0.3, a, a + 1) for name in gates)), inplace=True)
        return bool(BlockedTape(tape_in(PortGraph.from_circuit(subject))).blocks)

    assert is_searched("rxx", "ryy")
    assert not is_searched("rxx", "ryy", "rzz")
