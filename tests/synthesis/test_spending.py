"""What a synthesis spends bounds its infidelity on every input that the contract allows."""

from math import inf

import numpy as np
import pytest
from pipelines import ALL, BASIS, with_report
from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate
from qiskit.quantum_info import Operator, Statevector, state_fidelity
from qiskit.transpiler import TranspilerError
from scipy.linalg import expm

from qiskit_portmatch._infidelity import combined, left_of
from qiskit_portmatch.search import Run
from qiskit_portmatch.steps import free_fermions
from qiskit_portmatch.synthesis import SynthesisLimits, prepared
from qiskit_portmatch.synthesis._orbital_errors import worst_infidelity
from qiskit_portmatch.verification import verify_state
from qiskit_portmatch.verification.methods._mode_angles import worst_angle

pytestmark = pytest.mark.filterwarnings("error:verify=True")


def worst_of(overlaps):
    """By the point of the numerical range that is nearest to zero."""
    overlaps = overlaps * np.exp(-1j * np.angle(overlaps.trace()))
    turned = (overlaps * np.exp(1j * angle) for angle in np.linspace(-0.3, 0.3, 601))
    return 1 - max(np.linalg.eigvalsh(one + one.conj().T)[0] / 2 for one in turned) ** 2


def test_infidelities_combine_as_rotations_about_one_axis_do():
    first, second, both = np.sin([0.1, 0.25, 0.35]) ** 2
    assert combined(first, second) == pytest.approx(both) and combined(0.9, 0.9) == 1
    assert left_of(both, first) == pytest.approx(second) and left_of(first, both) == 0


@pytest.mark.parametrize(
    "fillings", [[0] * 5, [1, -1, 1, -1, 1], [1, 0, -1, 0, 0], [1, 1, 0, 1, 1]]
)
@pytest.mark.parametrize("seed", range(3))
def test_both_bounds_hold_against_determinants(fillings, seed):
    fillings, parts = np.array(fillings), np.random.default_rng(seed).normal(size=(2, 5, 5))
    generator = parts[0] + 1j * parts[1]
    rest = expm(0.02 * (generator - generator.conj().T))
    inputs = [
        np.flatnonzero(bits)
        for bits in np.ndindex(*[2] * 5)
        if np.all((1 - 2 * np.array(bits)) * fillings >= 0)
    ]
    overlaps = [
        [np.linalg.det(rest[np.ix_(a, b)]) if len(a) == len(b) else 0 for b in inputs]
        for a in inputs
    ]
    true, stated = worst_of(np.array(overlaps)), worst_infidelity(rest, fillings)
    assert true - 1e-9 <= stated <= true * (3 if len({*abs(fillings)}) == 2 else 1.02)

    def invariants(matrix):
        total = np.kron(matrix.real, np.eye(2)) + np.kron(matrix.imag, [[0, -1], [1, 0]])
        covariance = total @ np.kron(np.diag(fillings), [[0, 1], [-1, 0]]) @ total.T
        return covariance, total[:, np.repeat(fillings == 0, 2)]

    least, most = np.sin(worst_angle(invariants(rest), invariants(np.eye(5)))) ** 2
    assert least - 1e-4 <= true and most == pytest.approx(stated)


def weak_hops(starts):
    """Every layer turns the same pairs the same way, so what is dropped adds in step."""
    subject = QuantumCircuit(6)
    for qubit, angle in enumerate(starts):
        subject.ry(angle, qubit)
    for a in (a for layer in range(12) for a in range(layer % 2, 5, 2)):
        subject.append(XXPlusYYGate(0.4 if 0 < a < 4 else 0.001, 0.2), [a, a + 1])
    return subject


@pytest.mark.parametrize(
    ("preserve", "starts"),
    [("operator", []), ("outcomes", [np.pi, 0] * 3), ("outcomes", [1.5, 1.5, np.pi, 0, np.pi, 1])],
)
def test_a_network_keeps_to_its_figure_and_a_lower_one_is_caught(monkeypatch, preserve, starts):
    def understated(*arguments):
        return [piece._replace(spent=piece.spent * share) for piece in right(*arguments)]

    subject, right = weak_hops(starts), free_fermions.fermion_pieces
    options = {"basis_gates": BASIS, "preserve": preserve, "budget": 0.02, "verify": True}
    result, report = with_report(subject, ALL, **options)
    assert report.is_verified and "free fermions" in report.winner
    overlaps = Operator(subject).data.conj().T @ Operator.from_circuit(result).data
    true = worst_of(overlaps if preserve == "operator" else overlaps[:1, :1])
    assert 0 < true <= report.spent + 1e-7 and report.spent <= 0.02
    share = 0.2 if 1 in starts else 0.9
    monkeypatch.setattr(free_fermions, "fermion_pieces", understated)
    with pytest.raises(TranspilerError, match="the rotation of the modes"):
        with_report(subject, ALL, **options)


def test_states_share_a_budget_by_their_angles_and_are_held_to_their_figures():
    amplitudes = np.array([np.cos(0.05), 0, 0, np.sin(0.05)])
    means = SynthesisLimits(budget=np.sin(0.12) ** 2, gate_loss=inf)
    made = [prepared(amplitudes, means) for _ in range(4)]
    assert [circuit.num_nonlocal_gates() for circuit, _ in made] == [0, 0, 1, 1]
    circuit, spent = made[0]
    assert spent == pytest.approx(1 - state_fidelity(Statevector(circuit), amplitudes))
    assert verify_state(amplitudes, circuit, spent, Run(0))
    with pytest.raises(TranspilerError, match="a prepared state is off"):
        verify_state(amplitudes, circuit, 0.9 * spent, Run(0))
