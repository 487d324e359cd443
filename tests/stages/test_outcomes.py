"""Only the outcomes are kept, as exact simulation shows, and far fewer gates."""

from itertools import product

import numpy as np
import pytest
from circuits import COARSE, IS_OLDEST_QISKIT, SYMBOLS, A, bound, circuit, random_circuit, seeds
from fuzzing.subjects import GENERIC, Sketch, make_subject
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from outcomes import distance
from pipelines import ALL, BASIS, INIT, OPTIMIZATION, ROUTING, busy_qubits, with_report
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ContinueLoopOp
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
    Statevector,
    process_fidelity,
    state_fidelity,
)
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap, TranspilerError
from targets import illegal_gates, line, make_target, target_on, timed

from qiskit_portmatch import compile_pubs, generate_pass_manager, verify

pytestmark = [
    pytest.mark.filterwarnings("error:verify=True"),
    pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning"),
]
HEAVY_HEX = timed(sorted({tuple(sorted(edge)) for edge in CouplingMap.from_heavy_hex(5)}))
MIXES = st.sampled_from(
    [
        ("cx", "cz", "rz", "rz", "x", "h"),
        ("cx", "cx", "h", "s", "x"),
        ("rxx", "ryy", "rzz", "x"),
        ("xx_plus_yy", "cp", "x", "ry"),
        ("ccx", "swap", "cx", "t", "h"),
    ]
)
STAGES = st.sampled_from([OPTIMIZATION, OPTIMIZATION, ALL, ALL, INIT, ROUTING])
DEVICES = st.sampled_from(["line", "ecr", "basis"])


def options_for(device, seed):
    if device == "basis":
        return {"basis_gates": BASIS}
    return {"target": timed(line(6)) if device == "line" else make_target("ecr", 6, seed % 7)}


def outcomes(subject, stages=OPTIMIZATION, **options):
    return with_report(subject, stages, preserve="outcomes", verify=True, **options)


def logical_state(result, width):
    """Its ancillas must be back in zero."""
    order = list(range(result.num_qubits))
    order = result.layout.final_index_layout(False) if result.layout else order
    tensor = Statevector(bound(result)).data.reshape([2] * len(order)).T.transpose(order).T
    return tensor.ravel()[: 2**width]


@settings(max_examples=70)
@given(seeds, MIXES, STAGES, DEVICES, st.integers(1, 24))
def test_the_distribution_of_the_bits_is_kept(seed, names, stages, device, size):
    rng, subject = np.random.default_rng(seed), QuantumCircuit(5, 3)
    for part in range(2):
        subject.compose(random_circuit(seed + part, 5, size, names, SYMBOLS), inplace=True)
        if rng.random() < 0.3:
            subject.barrier()
        for qubit in rng.permutation(5)[: rng.integers(1, 5) if part else rng.integers(4) // 3]:
            subject.measure(qubit, rng.integers(3))  # so a bit may be written twice
    if IS_OLDEST_QISKIT:  # it may reorder two measurements into one bit
        stock = transpile(subject, seed_transpiler=5, **options_for(device, seed))
        assume(distance(bound(subject), bound(stock)) < 1e-9)
    result, report = outcomes(subject, stages, **options_for(device, seed))
    assert distance(bound(subject), bound(result)) < 1e-9
    assert report is None or report.after.two_qubit_gates <= report.stock.two_qubit_gates
    assert verify(subject, result, preserve="outcomes")


@settings(max_examples=40)
@given(seeds, st.sampled_from(["dynamic", "reset", "early_exit"]), STAGES)
def test_so_it_is_through_resets_and_control_flow(seed, family, stages):
    rng, pairs = np.random.default_rng(seed), [(0, 1), (1, 2), (2, 0), (3, 1), (2, 3)]
    subject, target = (
        make_subject(family, Sketch(rng, 4, pairs, GENERIC, True, False), 0),
        make_target("cz", 5),
    )
    target.add_instruction(ContinueLoopOp, name="continue_loop")
    try:
        assume(distance(subject, transpile(subject, target=target, seed_transpiler=5)) < 1e-6)
    except TranspilerError:  # Qiskit cannot route every early exit, and routes some wrongly
        return
    result, _ = with_report(subject, stages, preserve="outcomes", target=target)
    assert distance(subject, result) < 1e-6 and illegal_gates(result, target) == []


@settings(max_examples=40)
@given(seeds, MIXES, STAGES, DEVICES, st.integers(1, 24))
def test_with_nothing_read_the_state_is_kept(seed, names, stages, device, size):
    subject = random_circuit(seed, 5, size, names, SYMBOLS)
    result, _ = outcomes(subject, stages, **options_for(device, seed))
    assert abs(np.vdot(Statevector(bound(subject)).data, logical_state(result, 5))) > 1 - 1e-9


@settings(max_examples=60)
@given(seeds, MIXES, DEVICES, st.integers(1, 30), st.booleans())
def test_the_values_of_observables_are_kept(seed, names, device, size, is_zero):
    rng, subject = np.random.default_rng(seed), random_circuit(seed, 5, size, names, COARSE)
    labels = ["".join(rng.choice(list("IIIIXYZ"), 4)) + rng.choice(list("XYZ")) for _ in range(2)]
    options = options_for(device, seed) | {"qubits_initially_zero": is_zero, "effort": 0.2}
    [pub] = pubs = compile_pubs([(subject, labels)], seed_transpiler=1, verify=True, **options)
    start, layout = QuantumCircuit(pub.circuit.num_qubits), pub.circuit.layout
    before = QuantumCircuit(5) if is_zero else random_circuit(seed, 5, 15, ("u", "cx"), GENERIC)
    start.compose(before, layout.initial_index_layout()[:5] if layout else range(5), inplace=True)
    for label, placed in zip(labels, pub.observables.tolist(), strict=True):
        expected = Statevector(before & subject).expectation_value(SparsePauliOp(label))
        found = Statevector(start & pub.circuit).expectation_value(
            SparsePauliOp.from_list(placed.items())
        )
        assert found == pytest.approx(expected, abs=1e-7)
    assert pubs.reports[0].is_verified
    if is_zero and "closing Clifford" not in pubs.reports[0].winner:  # or else others are read
        assert verify(subject, pub.circuit, preserve="outcomes", observables=labels)


@settings(max_examples=60)
@given(seeds, MIXES, st.sampled_from(["bits", "observables", "state"]))
def test_verify_never_passes_other_outcomes(seed, names, reads):
    rng, first = np.random.default_rng(seed), random_circuit(seed, 4, 12, names, COARSE)
    second, label = first.copy(), "".join(rng.choice(list("IXYZ"), 3)) + "Z"
    del second.data[int(rng.integers(12))]
    states, options = [Statevector(one) for one in (first, second)], {}
    if reads == "bits":
        gap = np.abs(np.subtract(*(state.probabilities([0, 2]) for state in states))).sum()
        first, second = (QuantumCircuit(4, 2).compose(one) for one in (first, second))
        first.measure([0, 2], [0, 1]), second.measure([0, 2], [0, 1])
    elif reads == "observables":
        gap = abs(np.subtract(*(state.expectation_value(SparsePauliOp(label)) for state in states)))
        options = {"observables": label}
    else:
        gap = 1 - state_fidelity(*states)
    answer = verify(first, second, preserve="outcomes", **options)
    assert answer.verdict == ("equal" if gap < 1e-10 else "different")


def kicked(width, steps, kick=A):
    subject = QuantumCircuit(width)
    for _ in range(steps):
        subject.rx(kick, subject.qubits)
        for pair in line(width)[::2] + line(width)[1::2]:
            subject.rzz(0.7, *pair)
    return subject


def test_one_spin_needs_only_its_light_cone():
    subject, spin = kicked(40, 3), SparsePauliOp.from_sparse_list([("Z", [20], 1)], 40)
    pubs = compile_pubs([(subject, spin, [0.3])], target=HEAVY_HEX, seed_transpiler=1, verify=True)
    assert len(busy_qubits(pubs[0].circuit)) == 5 and pubs[0].circuit.num_nonlocal_gates() <= 12
    assert pubs.reports[0].verification.method == "Pauli cancellation"
    assert verify(subject, pubs[0].circuit, preserve="outcomes", observables=spin)


def test_an_excitation_spreads_in_a_cone():
    subject = circuit(30, ("x", 15))
    for pair in 2 * (line(30)[::2] + line(30)[1::2]):
        subject.compose(circuit(30, *[(n, A, *pair) for n in ("rxx", "ryy", "rzz")]), inplace=True)
    subject.measure_all()
    result, report = outcomes(subject, target=HEAVY_HEX)
    assert result.num_nonlocal_gates() < 40 and report.saved["trimming"] > 200
    assert verify(subject, result, preserve="outcomes").method == "Pauli cancellation"


@pytest.mark.parametrize("is_star", [False, True])
@pytest.mark.parametrize("is_measured", [False, True])
def test_a_ghz_state_is_grown_as_a_tree(is_star, is_measured):
    subject = circuit(30, ("h", 0), *[("cx", 0 if is_star else a, b) for a, b in line(30)])
    subject = subject.measure_all(inplace=False) if is_measured else subject
    result, report = outcomes(subject, target=HEAVY_HEX)
    assert (report.after.two_qubit_gates, report.is_verified) == (29, True)
    assert report.after.two_qubit_depth <= 10 and verify(subject, result, preserve="outcomes")


def test_a_classical_answer_is_called_so_and_stays_a_test_of_the_hardware():
    subject = QuantumCircuit(6, 5).compose(circuit(6, ("x", 5), ("h", range(6))))
    subject.compose(circuit(6, ("cx", [0, 2, 3], 5), ("h", range(5))), inplace=True)
    subject.measure(range(5), range(5))
    result, report = outcomes(subject, target=timed(line(6)))
    assert report.is_classical and "classical" in str(report) and distance(subject, result) < 1e-9
    options = {"target": timed(line(6)), "seed_transpiler": 1}
    kept = transpile(subject, optimization_method="portmatch_outcomes", **options)
    assert verify(subject, kept) and verify(subject, result) and kept.num_nonlocal_gates() >= 3
    result, report = outcomes(subject, target=timed(line(6)), budget=1e-3)
    assert report.is_classical and not result.num_nonlocal_gates()
    assert distance(subject, result) < 1e-9


def test_a_clifford_point_stays_a_reference():
    subject = circuit(8, *[(step.name, np.pi / 2, *step.qubits) for step in kicked(8, 2).data])
    pubs = compile_pubs([(subject, "IIIZIIII")], target=timed(line(8)), seed_transpiler=1)
    assert pubs.reports[0].is_classical and verify(subject, pubs[0].circuit)


def test_an_echo_with_a_barrier_is_still_one():
    half = kicked(4, 2, 0.4)
    subject = half & circuit(4, ("barrier",)) & half.inverse()
    subject.measure_all()
    result, _ = outcomes(subject, target=timed(line(4)), initial_layout=range(4))
    middle = [step.name for step in result.data].index("barrier")
    there = QuantumCircuit.from_instructions(result.data[:middle], qubits=result.qubits)
    assert Statevector(there).equiv(Statevector(half)) and distance(subject, result) < 1e-9
    assert result.num_nonlocal_gates() - there.num_nonlocal_gates() >= 8  # the way back is whole


def repeated_small_terms():
    terms = [("XZY", [0, 1, 3], 0.004), ("ZZ", [1, 2], 0.001), ("YY", [0, 2], 0.5), ("X", [1], 0.3)]
    subject = circuit(4, ("h", [0, 3]))
    for _ in range(12):
        subject.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 4)), range(4))
    return subject.decompose()


def terms_that_add_in_step():
    """On a cat state, each of these weak terms is the same phase between its halves."""
    subject = circuit(8, ("ry", np.pi / 2, 0), ("cx", 0, [1, 2, 3]), ("ry", 0.01, range(8)))
    for pair in product(range(4), range(4, 8)):
        subject.rzz(0.013, *pair)
    return subject


@pytest.mark.parametrize("preserve", ["operator", "outcomes"])
@pytest.mark.parametrize("budget", [1e-3, 1e-2])
@pytest.mark.parametrize(
    "subject",
    [
        random_circuit(0, 8, 20, ("ry",), GENERIC) & synth_qft_full(8),
        repeated_small_terms(),
        terms_that_add_in_step(),
    ],
)
def test_the_true_infidelity_stays_within_what_is_spent(subject, budget, preserve):
    options = {"target": target_on(line(subject.num_qubits)), "preserve": preserve, "verify": True}
    result, report = with_report(subject, ALL, budget=budget, **options)
    assert (
        0 < report.spent <= budget and f"{report.spent:.2g}" in str(report) and report.is_verified
    )
    if preserve == "operator":
        fidelity = process_fidelity(Operator.from_circuit(result), Operator(subject))
    else:
        fidelity = (
            abs(np.vdot(Statevector(subject).data, logical_state(result, subject.num_qubits))) ** 2
        )
    assert 1 - report.spent - 1e-12 <= fidelity < 1 - 1e-9


@pytest.mark.skipif(IS_OLDEST_QISKIT, reason="its own routing varies under one seed")
@pytest.mark.parametrize("preserve", ["operator", "outcomes"])
@pytest.mark.parametrize("width", [10, 12, 16])
def test_a_budget_saves_more_loss_than_it_spends(width, preserve):
    subject = random_circuit(0, width, 3 * width, ("ry",), GENERIC) & synth_qft_full(width)
    options = {"target": timed(line(width)), "preserve": preserve}
    exact, rough = (with_report(subject, ALL, budget=own, **options)[1] for own in (0, 0.01))
    assert rough.after.loss + rough.spent <= exact.after.loss


def test_a_budget_is_not_spent_on_unbound_angles_or_on_good_gates():
    for angle, error in (1e-3 * A, 5e-3), (0.02, 1e-6):
        target = target_on(line(2), errors={("cz", 0, 1): error})
        _, report = with_report(circuit(2, ("rzz", angle, 0, 1)), ALL, target=target, budget=0.5)
        assert (report.spent, report.after.two_qubit_gates) == (0, 2)


@pytest.mark.parametrize("options", [{"budget": 1.5}, {"budget": "1"}, {"preserve": "counts"}])
def test_a_bad_contract_is_refused(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        generate_pass_manager(**options)
