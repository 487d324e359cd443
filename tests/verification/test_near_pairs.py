"""Circuits that differ a little are never called equal, and equal ones never different."""

from math import pi

import numpy as np
import pytest
from circuits import COARSE, STANDARD, A, circuit, random_circuit, seeds
from fuzzing.subjects import GENERIC, Sketch, make_subject
from hypothesis import given
from hypothesis import strategies as st
from outcomes import distance
from pipelines import ALL, BASIS, INIT, compiled, with_report
from qiskit import QuantumCircuit
from qiskit.circuit import Annotation, CircuitInstruction
from qiskit.circuit.library import CRXGate, RXGate
from qiskit.quantum_info import Operator
from targets import CONTROL_FLOW

from qiskit_portmatch import verify

TOLERANCES = st.sampled_from([1e-7, 1e-5, 1e-3, 1e-2])


def nudged(subject, rng, size, count):
    """With small rotations here and there, some of them controlled, and some within bodies."""
    steps = list(subject.data)
    for _ in range(count):
        at = int(rng.integers(len(steps) + 1))
        if at < len(steps) and steps[at].is_control_flow() and steps[at].qubits:
            flow = steps[at].operation
            blocks = [nudged(body, rng, size, 1) for body in flow.blocks]
            steps[at] = steps[at].replace(operation=flow.replace_blocks(blocks))
            continue
        width = int(rng.integers(1, min(subject.num_qubits, 2) + 1))
        on = [subject.qubits[qubit] for qubit in rng.permutation(subject.num_qubits)[:width]]
        steps.insert(at, CircuitInstruction((RXGate, CRXGate)[width - 1](size), on))
    result = subject.copy_empty_like()
    for step in steps:
        result.append(step)
    return result


@given(seeds, TOLERANCES, st.sampled_from([0.02, 0.3, 0.9, 2.5, 30]), st.integers(1, 12))
def test_the_verdict_agrees_with_the_operator_norm(seed, tolerance, factor, count):
    first = random_circuit(seed, 4, 25, STANDARD, COARSE)
    second = nudged(first, np.random.default_rng(seed), factor * tolerance, count)
    gap = np.linalg.norm(Operator(first).data - Operator(second).data, 2)
    answer = verify(first, second, tolerance=tolerance)
    assert answer.verdict != ("equal" if gap > tolerance else "different")
    assert answer.verdict != "undecided" or tolerance / 4 < gap < 4 * tolerance


def dynamic(seed, family):
    rng, pairs = np.random.default_rng(seed), [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0)]
    return make_subject(family, Sketch(rng, 3, pairs, GENERIC, True, False), 0)


@given(seeds, st.sampled_from(["dynamic", "long_loop", "early_exit"]), TOLERANCES)
def test_dynamic_circuits_with_other_outcomes_are_not_equal(seed, family, tolerance):
    first = dynamic(seed, family)
    second = nudged(first, np.random.default_rng(seed), 8 * tolerance, 3)
    gap = distance(first, second)
    assert not verify(first, second, tolerance=tolerance) or gap <= 2 * tolerance


@pytest.mark.parametrize("seed", range(12))
def test_an_optimised_dynamic_circuit_is_decided(seed):
    subject = dynamic(seed, "dynamic")
    names = [*BASIS, *(name for name in CONTROL_FLOW if name != "break_loop")]
    result = compiled(subject, ALL, basis_gates=names, qubits_initially_zero=False)
    assert verify(subject, result).verdict == "equal"


def turned(angle, times=1, within=QuantumCircuit.box):
    subject = QuantumCircuit(1)
    for _ in range(times):
        with within(subject):
            subject.rx(angle, 0)
    return subject


@pytest.mark.parametrize(("times", "turns"), [(1, 2000), (100, 1), (10, 10)])
def test_the_tolerance_is_for_all_bodies_and_turns_together(times, turns):
    def looping(angle):
        return turned(angle, times, lambda subject: subject.for_loop(range(turns)))

    step = 1e-3 / (times * turns)
    assert verify(looping(0.3), looping(0.3 + step), tolerance=1e-3)
    assert verify(looping(0.3), looping(0.3 + 5 * step), tolerance=1e-3).verdict == "different"


@pytest.mark.parametrize("width", [6, 11, 14])
def test_a_phase_on_one_basis_state_is_seen(width):
    first = circuit(width, ("h", range(width)))
    second = first.compose(circuit(width, ("mcp", 0.02, [*range(1, width)], 0)))
    assert not verify(first, second, tolerance=1e-3)


@pytest.mark.parametrize("other", [A.abs(), A.sin().arcsin(), A.tan().arctan(), A + 1e-9 * A**5])
def test_parameters_take_negative_and_large_values(other):
    assert verify(circuit(1, ("rx", A, 0)), circuit(1, ("rx", other, 0))).verdict == "different"


@pytest.mark.parametrize("angle", [A.sign(), A.arcsin(), A.log(), 1 / A, 2**A, pi * A.exp()])
def test_any_expression_is_taken(angle):
    first = circuit(2, ("rz", angle, 0), ("cx", 0, 1))
    assert verify(first, circuit(2, ("cx", 0, 1), ("rz", angle, 0)))
    assert not verify(first, circuit(2, ("cx", 0, 1), ("rz", angle, 1)))


def test_annotations_count():
    class Mark(Annotation):
        namespace = "mark"

    mark = Mark()
    marked = [turned(0.3, within=lambda subject: subject.box([mark])) for _ in range(2)]
    assert verify(*marked) and not verify(marked[0], turned(0.3))


@pytest.mark.parametrize("is_clean", [False, True])
def test_our_own_check_starts_from_named_gates_or_says_that_it_cannot(is_clean):
    """With a clean ancilla Qiskit's expansion is not the gate on every input."""
    subject = circuit(7, ("mcx", [0, 1, 2, 3], 4), *[("cx", 0, 1), ("cx", 1, 2)] * 2)
    options = {"basis_gates": BASIS, "qubits_initially_zero": is_clean}
    _, report = with_report(subject, INIT, verify=True, **options)
    assert report.is_verified and report.winner.startswith("source")
    assert ("expansion of 'mcx'" in report.verification.detail) == is_clean
