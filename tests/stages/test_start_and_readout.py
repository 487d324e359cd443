"""What gets cheaper next to the start and the readout, by rules and by the state."""

import numpy as np
import pytest
from circuits import IS_OLDEST_QISKIT, A, circuit, random_circuit, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from outcomes import distance
from pipelines import ALL, BASIS, OPTIMIZATION, with_report
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp, random_clifford, random_unitary
from targets import line, timed

from qiskit_portmatch import Rule, RuleSet, verify

pytestmark = pytest.mark.filterwarnings("error:verify=True")


def outcomes(subject, stages=OPTIMIZATION, **options):
    return with_report(subject, stages, preserve="outcomes", verify=True, **options)


def marked(width, *gates, zeros=(), read=()):
    side = QuantumCircuit(width, len(read))
    for qubit in zeros:
        side.reset(qubit)
    side.compose(circuit(width, *gates), inplace=True)
    for bit, qubit in enumerate(read):
        side.measure(qubit, bit)
    return side


def test_every_shipped_rule_with_marks_keeps_the_outcomes():
    """Between any start on the other qubits and any gates after it."""
    rules = RuleSet.builtin("outcomes")
    assert len(rules) > 30
    for seed, rule in enumerate(rules):
        width, sides = rule.lhs.num_qubits, []
        for side in rule.lhs, rule.rhs:
            whole = QuantumCircuit(width, side.num_clbits + width)
            whole.unitary(random_unitary(2**width, seed), range(width))
            whole.compose(side, inplace=True)
            whole.unitary(random_unitary(2**width, seed + 1), range(width))
            whole.measure(range(width), range(side.num_clbits, whole.num_clbits))
            sides.append(whole)
        assert distance(*sides) < 1e-9 and rule.phase is None


@pytest.mark.parametrize(
    ("lhs", "rhs", "reason"),
    [
        (marked(2, ("cx", 0, 1), zeros=[1]), marked(2, zeros=[1]), "in their outcomes"),
        (marked(2, ("cz", 0, 1), read=[0]), marked(2, read=[0]), "in their outcomes"),
        (marked(1, ("rx", A, 0), read=[0]), marked(1, read=[0]), "in their outcomes"),
        (marked(2, ("cx", 0, 1), zeros=[0]), marked(2), "the same qubits"),
        (circuit(1, ("h", 0), ("reset", 0)), circuit(1, ("reset", 0)), "must come first"),
        (marked(1, read=[0]) & circuit(1, ("z", 0)), marked(1, read=[0]), "must come last"),
    ],
)
def test_a_false_rule_with_marks_is_refused(lhs, rhs, reason):
    with pytest.raises(ValueError, match=reason):
        Rule(lhs, rhs)


def test_a_user_s_rule_with_a_start_applies_only_there_and_only_to_outcomes(tmp_path):
    half = ("ry", A / 2, 1), ("cx", 0, 1), ("ry", -A / 2, 1)
    rule = Rule(
        marked(2, *half, ("cx", 0, 1), zeros=[1]),
        marked(
            2, ("ry", np.pi / 2 - A / 2, 1), ("cx", 0, 1), ("ry", A / 2 - np.pi / 2, 1), zeros=[1]
        ),
        name="onto zero",
    )
    RuleSet([rule]).save(tmp_path / "mine.rules")
    rules = RuleSet.load(tmp_path / "mine.rules")
    assert rules[0] == rule and rules[0].lhs.count_ops()["reset"] == 1
    subject = circuit(2, ("ry", A, 0), *half, ("cx", 0, 1))
    options = {"basis_gates": ["ry", "rz", "cx"], "rules": rules}
    result, report = outcomes(subject, **options)
    assert result.num_nonlocal_gates() == 1 and "onto zero" in report.rules
    for other in {"preserve": "operator"}, {"preserve": "outcomes", "qubits_initially_zero": False}:
        assert with_report(subject, OPTIMIZATION, **options, **other)[0].num_nonlocal_gates() == 2


def test_a_toffoli_onto_a_fresh_qubit_takes_three_gates():
    subject = circuit(3, ("ry", A, [0, 1]), ("ccx", 0, 1, 2), ("rx", A, [0, 1, 2]))
    result, report = outcomes(subject, ALL, basis_gates=BASIS)
    assert result.num_nonlocal_gates() == 3 and report.is_verified


@pytest.mark.parametrize("width", [2, 40])
def test_a_block_on_two_unentangled_qubits_takes_one_gate(width):
    subject = QuantumCircuit(width)
    for first in range(0, width, 2):
        subject.unitary(random_unitary(4, first), [first, first + 1])
    result, report = outcomes(subject, basis_gates=BASIS)
    assert result.num_nonlocal_gates() == width // 2 and report.is_verified


def test_and_none_if_they_stay_so():
    subject = circuit(
        2, ("u", 0.3, 0.5, 0, [0, 1]), *[(n, 0.4, 0, 1) for n in ("rxx", "ryy", "rzz")]
    )
    wider = circuit(4, ("ry", 0.3, 2), ("cx", 2, 3)).compose(subject, [0, 1])
    assert outcomes(wider, basis_gates=BASIS)[0].num_nonlocal_gates() == 1


def test_a_wide_proof_sees_a_wrong_first_block():
    first, second = (circuit(30, ("ry", 0.3, range(30))) for _ in range(2))
    for a, b in line(30)[::2]:
        first.rzz(0.5, a, b)
        second.rzz(0.5 + 1e-3 * (a == 8), a, b)
    assert not verify(first, second, preserve="outcomes")


@settings(max_examples=25)
@given(seeds, st.integers(4, 7), st.booleans())
def test_any_stabiliser_state_is_grown_for_its_state_alone(seed, width, has_map):
    subject = random_circuit(seed, width, 150, ("cx", "h", "s", "x", "cz"), ())
    options = {"target": timed(line(width))} if has_map else {"basis_gates": BASIS}
    result, report = outcomes(subject, initial_layout=range(width) if has_map else None, **options)
    assert verify(subject, result, preserve="outcomes") and report.is_verified
    if report.is_classical:  # a product state
        assert verify(subject, result)
        return
    assert result.num_nonlocal_gates() <= width * (width - 1) / (1.5 if has_map else 2.5)


def test_a_wide_stabiliser_state_takes_far_fewer_gates_than_its_clifford():
    subject, options = random_clifford(24, 1).to_circuit(), {"target": timed(line(24))}
    result, report = outcomes(subject, initial_layout=range(24), **options)
    whole, _ = with_report(subject, OPTIMIZATION, initial_layout=range(24), **options)
    assert result.num_nonlocal_gates() < 0.6 * whole.num_nonlocal_gates() and report.is_verified
    assert verify(subject, result, preserve="outcomes")


@pytest.mark.parametrize("width", [8, 24])
@pytest.mark.skipif(IS_OLDEST_QISKIT, reason="it expands these strings into thrice the gates")
def test_strings_lose_the_qubits_that_are_still_zero(width):
    terms = [("X" + "Z" * (width - 2 * n - 2) + "Y", range(n, width - n), 0.3) for n in range(3)]
    subject = circuit(width, ("x", width // 2), ("ry", 0.4, [0, 1, 2]))
    subject.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, width)), range(width))
    result, report = outcomes(subject, ALL, basis_gates=BASIS)
    assert result.num_nonlocal_gates() <= 12 and report.is_verified
