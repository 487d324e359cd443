"""The public `verify`, and the proof by cancellation behind it."""

import numpy as np
import pytest
from circuits import COARSE, GATES, STANDARD, SYMBOLS, A, B, bound, circuit, random_circuit, seeds
from hypothesis import given, settings
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier
from qiskit.circuit.library import PauliEvolutionGate, XGate
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap

from qiskit_portmatch import generate_pass_manager, verify
from qiskit_portmatch.verification.methods import _choosing
from qiskit_portmatch.verification.reading import _sides

CANCELLATION = "Pauli cancellation"
BASIS = ["rz", "sx", "x", "cz"]


@pytest.fixture
def cancellation_alone(monkeypatch):
    monkeypatch.setattr(_choosing, "MOST_SIMULATED_QUBITS", 0)
    for method in "by_simulation", "by_qcec":
        monkeypatch.setattr(_choosing, method, lambda *_: _choosing.undecided("it is not at hand"))


def compiled(subject, size, **options):
    options |= {"basis_gates": BASIS, "coupling_map": CouplingMap.from_line(size)}
    return generate_pass_manager(1, seed_transpiler=0, **options).run(subject)


def with_a_fault(subject, rng):
    """A gate dropped, an angle or a sign changed, or two ends exchanged."""
    result, kind = subject.copy(), rng.integers(4)
    turns = [
        i
        for i, gate in enumerate(result.data)
        if gate.params and abs(np.sin(gate.params[0])) > 0.01
    ]
    if kind == 0:
        del result.data[
            rng.choice([i for i, g in enumerate(result.data) if i in turns or not g.params])
        ]
    elif kind == 3:
        result.swap(*rng.choice(subject.layout.final_index_layout(), 2, replace=False).tolist())
    else:
        gate = result.data[index := rng.choice(turns)]
        angle = gate.params[0] + 10 ** rng.uniform(-6, 0) if kind == 1 else -gate.params[0]
        result.data[index] = gate.replace(params=[angle])
    return result


@pytest.mark.usefixtures("cancellation_alone")
@pytest.mark.parametrize("seed", range(4))
def test_none_of_a_thousand_planted_faults_is_called_equal(seed):
    rng = np.random.default_rng(seed)
    terms = [
        (rng.choice(["XY", "ZZ", "YZ"]), rng.permutation(30)[:2], rng.random()) for _ in range(25)
    ]
    subject = QuantumCircuit(30)
    subject.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 30)), range(30))
    subject = subject.decompose()
    result = compiled(subject, 30)
    assert verify(subject, result).method == CANCELLATION
    assert verify(subject, result)
    verdicts = [verify(subject, with_a_fault(result, rng)).verdict for _ in range(250)]
    assert "equal" not in verdicts
    assert "different" in verdicts


def near_pair(seed):
    """Two circuits that are equal about half of the time."""
    rng = np.random.default_rng(seed)
    names = [name for name in STANDARD if GATES[name].num_qubits < 4]
    first = random_circuit(seed, 3, rng.integers(1, 6), names, [*SYMBOLS, 1.1])
    second = transpile(first, basis_gates=["rz", "sx", "cx"], optimization_level=seed % 2)
    if rng.random() < 0.5 and second.data:
        del second.data[rng.integers(len(second.data))]
    return first, second


@settings(max_examples=300)
@given(seeds)
def test_each_answer_is_that_of_the_matrices(seed):
    first, second = near_pair(seed)
    assert bool(verify(first, second)) == (Operator(bound(first)) == Operator(bound(second)))


@pytest.mark.usefixtures("cancellation_alone")
@settings(max_examples=300)
@given(seeds)
def test_cancellation_never_answers_against_the_matrices(seed):
    first, second = near_pair(seed)
    wrong = "different" if Operator(bound(first)).equiv(bound(second)) else "equal"
    assert verify(first, second).verdict != wrong


@pytest.mark.parametrize("name", STANDARD)
def test_each_standard_gate_is_rightly_written_as_cliffords_and_rotations(name):
    gate = GATES[name].base_class(*[0.3, 1.1, -2.0, 0.7][: len(GATES[name].params)])
    steps = _sides.elementary([(name, range(gate.num_qubits), gate.params)])
    assert Operator(circuit(gate.num_qubits, *((n, *a, *on) for n, on, a in steps))).equiv(gate)


@pytest.mark.usefixtures("cancellation_alone")
@pytest.mark.parametrize("seed", range(5))
def test_what_qiskit_resynthesises_cancels_and_a_fault_in_it_does_not(seed):
    rng, subject = np.random.default_rng(seed), QuantumCircuit(8)
    for _ in range(6):
        pair = rng.permutation(8)[:2].tolist()
        for angle in rng.uniform(0.2, 1.2, 4):
            subject.cx(*pair), subject.rx(angle, pair[0]), subject.ry(angle / 3, pair[1])
    result = transpile(
        subject, basis_gates=BASIS, coupling_map=CouplingMap.from_full(8), seed_transpiler=0
    )
    assert result.num_nonlocal_gates() < subject.num_nonlocal_gates()
    assert verify(subject, result)
    assert verify(result, subject)
    assert not any(verify(subject, with_a_fault(result, rng)) for _ in range(5))


def test_simulation_of_fused_gates_agrees_with_qiskit(monkeypatch):
    monkeypatch.setattr(_choosing, "find_spec", lambda _: None)
    subject = random_circuit(1, 13, 150, STANDARD, COARSE)
    other = transpile(subject, basis_gates=["u", "cx"], optimization_level=1)
    assert verify(subject, other).includes_phase
    other.global_phase += 0.1
    assert "only their global phases differ, by 0.1" in str(verify(subject, other))
    assert verify(subject, other, up_to_phase=True)


@pytest.mark.usefixtures("cancellation_alone")
def test_symbols_and_tiny_angles_are_proved_through_the_router():
    subject = synth_qft_full(48)
    subject.rzz(2 * A - B, 3, 40)
    options = {"basis_gates": BASIS, "coupling_map": CouplingMap.from_line(48), "verify": True}
    manager = generate_pass_manager(stages=["optimization"], seed_transpiler=0, **options)
    manager.run(subject)
    report = manager.property_set["portmatch"]
    assert report.after.two_qubit_gates < report.stock.two_qubit_gates
    assert (report.verification.method, report.is_verified) == (CANCELLATION, True)
    assert "for all values" in report.verification.detail


@pytest.mark.usefixtures("cancellation_alone")
def test_the_rotations_that_qiskit_drops_need_a_wider_tolerance():
    subject = synth_qft_full(26)
    result = transpile(subject, basis_gates=BASIS)
    assert not (answer := verify(subject, result)) and "wider tolerance" in answer.detail
    assert verify(subject, result, tolerance=1e-3)


@pytest.mark.parametrize("width", [5, 40])
def test_phases_before_final_measurements_do_not_count(width):
    subject = random_circuit(2, width, 40)
    same, other, crossed = subject.copy(), subject.copy(), subject.copy()
    same.t(1), same.cz(0, 2), other.h(1)
    for side in subject, same, other, crossed:
        side.measure_all()
    crossed.measure([0, 1], [1, 0])
    del crossed.data[-width - 2 : -width]
    assert verify(subject, same)
    assert verify(subject, other).verdict == verify(subject, crossed).verdict == "different"
    assert verify(subject, subject.remove_final_measurements(False)).verdict == "different"


def test_ancillas_start_and_end_in_zero():
    subject = QuantumCircuit(4)
    subject.mcx([0, 1, 2], 3)
    result = compiled(subject, 7)
    assert verify(subject, result)
    assert verify(result, compiled(subject, 5))
    result.x(result.layout.final_index_layout(filter_ancillas=False)[-1])
    assert verify(subject, result).verdict == "different"


def dynamic(value=1, gate="x", before=()):
    subject = QuantumCircuit(2, 2)
    subject.compose(circuit(2, ("h", 0), *before), inplace=True)
    subject.measure(0, 0)
    with subject.if_test((0, value)):
        getattr(subject, gate)(1)
    subject.reset(0)
    return subject


def test_only_what_a_measurement_hides_is_not_called_different():
    assert verify(dynamic(), dynamic(before=[("cx", 0, 1), ("barrier",), ("cx", 0, 1)]))
    assert verify(dynamic(), dynamic(before=[("z", 0)]))
    for other in dynamic(0), dynamic(gate="y"):
        assert verify(dynamic(), other).verdict == "different"


@pytest.mark.parametrize(
    ("angle", "twin", "scope"),
    [
        (0.3, 0.3, None),
        (A, A, "for all values"),
        (A * B, A * B, "for all values"),
        ((2 * A).sin(), 2 * A.sin() * A.cos(), "at random values"),
    ],
)
def test_the_answer_speaks_of_parameters_only_if_there_are_some(angle, twin, scope):
    start = ("h", 0), ("reset", 0), ("cx", 0, 1)
    answer = verify(*(circuit(2, *start, ("rz", one, 1)) for one in (angle, twin)))
    assert answer and (scope in answer.detail if scope else "parameters" not in answer.detail)


def test_operations_that_are_not_gates_are_compared_by_their_matrices():
    subject, clifford = QuantumCircuit(3), random_clifford(3, seed=0)
    subject.append(clifford, range(3))
    subject.append(AnnotatedOperation(XGate(), ControlModifier(2)), range(3))
    assert verify(subject, clifford.to_circuit() & circuit(3, ("ccx", 0, 1, 2)))


def test_what_cannot_be_matched_is_undecided():
    assert "3 and 4 qubits" in verify(circuit(3), circuit(4)).detail
    assert verify(circuit(1, ("rx", A, 0)), circuit(1, ("rx", B, 0))).verdict == "undecided"
    assert verify(circuit(1, ("x", 0)), circuit(1, ("x", 0)), time_limit=0).verdict == "undecided"


def test_bad_arguments_are_named():
    with pytest.raises(TypeError, match="not str"):
        verify(circuit(1), "out.qasm")
    with pytest.raises(ValueError, match="tolerance"):
        verify(circuit(1), circuit(1), tolerance=1)
