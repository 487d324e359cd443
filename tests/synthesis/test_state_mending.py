"""A state that Qiskit expands wrongly is prepared all the same, wherever its name is seen."""

import numpy as np
import pytest
from circuits import A
from pipelines import ALL, BASIS, INIT, compiled, under, with_report
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, Gate, InverseModifier
from qiskit.circuit.library import Initialize, StatePreparation
from qiskit.quantum_info import Operator, Statevector, random_clifford, random_statevector
from targets import line, timed

from qiskit_portmatch import verify
from qiskit_portmatch.synthesis import StateMender
from qiskit_portmatch.synthesis._state_errors import error_of_expansion
from qiskit_portmatch.synthesis._states import by_rotations

WIDTH = 4


def near_a_stabilizer_state(seed):
    state = Statevector(random_clifford(WIDTH, seed=seed).to_circuit()).data
    state = state + 1e-6 * np.random.default_rng(seed).normal(size=2**WIDTH)
    return state / np.linalg.norm(state)


def holding(*operations):
    subject = QuantumCircuit(operations[0].num_qubits)
    for operation in operations:
        subject.append(operation, subject.qubits)
    return subject


def state_of(result):
    return Operator.from_circuit(result).data[:, 0]


@pytest.fixture(scope="module")
def state():
    for amplitudes in map(near_a_stabilizer_state, range(30, 130)):
        if 0.1 < error_of_expansion(StatePreparation(amplitudes), amplitudes) < np.inf:
            assert not Statevector(holding(StatePreparation(amplitudes))).equiv(amplitudes)
            return amplitudes
    return pytest.skip("this Qiskit expands them all rightly")


@pytest.mark.parametrize("width", [1, 2, 5])
@pytest.mark.parametrize("is_inverse", [False, True])
def test_the_error_is_that_of_a_simulation_and_a_right_gate_stays(width, is_inverse):
    own, other = (random_statevector(2**width, seed).data for seed in (1, 2))
    gate = StatePreparation(own, inverse=is_inverse)
    assert error_of_expansion(gate, own) < 1e-10 and StateMender().operation(gate) is gate
    assert error_of_expansion(gate, other) == pytest.approx(np.linalg.norm(own - other))


@pytest.mark.parametrize("width", [1, 2, 5])
def test_the_last_resort_is_exact(width):
    amplitudes = random_statevector(2**width, 3).data * (np.arange(2**width) % 3 != 1)
    amplitudes /= np.linalg.norm(amplitudes)
    assert np.abs(Statevector(by_rotations(amplitudes)).data - amplitudes).max() < 1e-12


@under(INIT, ("init", "routing"), ("init", "optimization"), ALL)
@pytest.mark.parametrize("level", [1, 2])
def test_every_choice_with_init_prepares_it(state, stages, level):
    subject = holding(StatePreparation(state))
    result, report = with_report(subject, stages, level, target=timed(line(WIDTH)), verify=True)
    assert np.abs(state_of(result) - state).max() < 1e-4
    # Qiskit's stage may round unless ours finishes the circuit, and the check must then say so.
    may_round = "optimization" not in stages or report.winner == "Qiskit alone"
    is_rounded = may_round and "rounded" in report.verification.detail
    assert report.is_verified != is_rounded


class Loader(Gate):
    def __init__(self, amplitudes):
        super().__init__("loader", WIDTH, [])
        self.amplitudes = amplitudes

    def _define(self):
        self.definition = holding(StatePreparation(self.amplitudes))


WRAPPERS = {
    "labelled": lambda state: holding(StatePreparation(state)).to_gate(label="load"),
    "nested": lambda state: holding(holding(StatePreparation(state)).to_gate()).to_instruction(),
    "subclass": Loader,
    "inverted twice": lambda state: AnnotatedOperation(
        StatePreparation(state, inverse=True), InverseModifier()
    ),
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_it_is_found_within_other_gates(state, wrapper):
    result = compiled(holding(WRAPPERS[wrapper](state)), ALL, 1, basis_gates=BASIS)
    assert np.abs(state_of(result) - state).max() < 1e-4


def test_the_inverse_takes_the_state_to_zero(state):
    result = compiled(holding(StatePreparation(state).inverse()), ALL, 1, basis_gates=BASIS)
    assert abs((Operator.from_circuit(result).data @ state)[0] - 1) < 1e-4


def test_initialize_prepares_it(state):
    result = compiled(holding(Initialize(state)), INIT, 1, basis_gates=BASIS)
    assert result.count_ops()["reset"] == WIDTH
    result.data = [step for step in result.data if step.name != "reset"]
    assert abs(np.vdot(state_of(result), state)) > 1 - 1e-8


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("is_wrapped", [False, True])
def test_a_controlled_one_prepares_it_with_its_phase(state, annotated, is_wrapped):
    gate, subject = StatePreparation(state), QuantumCircuit(WIDTH + 1)
    if is_wrapped:
        body = holding(gate)
        body.p(A, 0)
        gate = body.to_gate()
    subject.h(0)
    subject.append(gate.control(1, ctrl_state=0, annotated=annotated), subject.qubits)
    bound = subject.assign_parameters([0.7]) if is_wrapped and not annotated else subject
    result = compiled(bound, ALL, 1, basis_gates=BASIS)
    result = result.assign_parameters([0.7] * result.num_parameters)
    turned = state * np.exp(0.7j * is_wrapped * (np.arange(2**WIDTH) % 2))
    expected = np.kron(turned, [1, 0]) + np.eye(2 ** (WIDTH + 1))[1]
    assert np.abs(state_of(result) - expected / 2**0.5).max() < 1e-4


def test_it_is_found_in_a_body(state):
    subject = QuantumCircuit(WIDTH, 1)
    with subject.if_test((0, False)):
        subject.prepare_state(state)
    result = compiled(subject, ALL, 1, basis_gates=[*BASIS, "if_else"])
    (step,) = result.data
    made = QuantumCircuit(WIDTH, 1).compose(step.operation.blocks[0], step.qubits)
    assert Statevector(made).equiv(state, atol=1e-4)


def test_verify_goes_by_the_amplitudes_and_changes_no_gate(state):
    subject = holding(StatePreparation(state))
    right = compiled(subject, ALL, 1, basis_gates=BASIS, preserve="outcomes")
    assert verify(subject, right, preserve="outcomes", tolerance=1e-4)
    wrong = transpile(subject, basis_gates=BASIS, optimization_level=0)
    assert not Statevector(wrong).equiv(state)
    for preserve in "operator", "outcomes":
        assert verify(subject, wrong, preserve=preserve).verdict == "different"
