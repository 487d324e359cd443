"""What `verify` reads of two experiments: bits by their names, and terms after the measurements."""

import numpy as np
import pytest
from pipelines import ALL, BASIS, with_report
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Instruction
from qiskit.circuit.library import XXPlusYYGate
from qiskit.quantum_info import DensityMatrix, Kraus, Pauli

from qiskit_portmatch import verify
from qiskit_portmatch._operations import is_measurement, is_reset

WIDE = 30  # too wide to simulate, so only the proof can decide


def verdict(first, second, **options):
    return verify(first, second, preserve="outcomes", **options).verdict


@pytest.mark.parametrize(("residue", "is_equal"), [(3e-10, True), (3e-6, False)])
def test_hops_among_empty_modes_go_though_their_angles_were_rounded(residue, is_equal):
    first, second = QuantumCircuit(WIDE), QuantumCircuit(WIDE)
    for at in range(WIDE - 1):
        first.rxx(0.4, at, at + 1)
        first.ryy(0.4 + residue, at, at + 1)
    for subject in first, second:
        subject.ry(0.3, range(WIDE))
    assert (verdict(first, second) == "equal") == is_equal
    _, report = with_report(first, ALL, basis_gates=BASIS, preserve="outcomes")
    assert report.is_classical == is_equal


def cat(width, measured=()):
    subject = QuantumCircuit(width, width)
    subject.h(0)
    subject.cx(0, range(1, width))
    for qubit in measured:
        subject.measure(qubit, qubit)
    return subject


@pytest.mark.parametrize("width", [2, WIDE])
def test_a_circuit_that_measures_is_not_one_that_does_not(width):
    zeros, hidden = QuantumCircuit(width, width), QuantumCircuit(width, width)
    zeros.measure(0, 0)
    with hidden.if_test((1, False)):
        hidden.measure(0, 0)
    for other in zeros, hidden:
        assert verdict(cat(width), other) == verdict(other, cat(width)) == "different"


@pytest.mark.parametrize("width", [2, WIDE])
def test_terms_are_read_after_the_measurements_and_the_bits_as_well(width):
    whole, read, refusal = cat(width), cat(width, [0]), "different" if width == 2 else "undecided"
    xs, zz = "X" * width, "I" * (width - 2) + "ZZ"
    assert verdict(whole, read, observables=zz) == "equal"
    assert verdict(whole, read, observables=xs) == refusal
    flipped = read.copy()
    flipped.x(1)
    assert verdict(read, flipped) == verdict(read, flipped, observables=xs) == "equal"
    assert verdict(read, flipped, observables=zz) == refusal
    zeros = QuantumCircuit(width, width)
    zeros.measure(0, 0)
    assert verdict(read, zeros, observables=zz) == refusal


def random_experiment(random):
    subject = QuantumCircuit(2, 2)
    for name in random.choice(["h", "h", "s", "t", "x", "cx", "measure", "reset"], 5):
        qubit = int(random.integers(2))
        others = {"cx": [1 - qubit], "measure": [int(random.integers(2))]}.get(name, [])
        getattr(subject, name)(qubit, *others)
    return subject


def readings(subject, label):
    """The term's value and the bits' distribution, with two more qubits for the bits."""
    state = DensityMatrix.from_int(0, 16)
    for step in subject.data:
        on = [subject.find_bit(qubit).index for qubit in step.qubits]
        if step.name == "measure":
            bit = 2 + subject.find_bit(step.clbits[0]).index
            parts = [np.outer(np.eye(4)[3 * a], np.eye(4)[a + 2 * b]) for a, b in np.ndindex(2, 2)]
            state = state.evolve(Kraus(parts), [on[0], bit])
        else:
            state = state.reset(on) if step.name == "reset" else state.evolve(step.operation, on)
    return state.expectation_value(Pauli(label), [0, 1]), state.probabilities([2, 3])


def test_the_verdict_is_that_of_density_matrices():
    random, verdicts = np.random.default_rng(0), []
    for _ in range(300):
        first = random_experiment(random)
        second, label = first.copy(), "".join(random.choice([*"IXYZ"], 2))
        second.data[random.integers(5)] = random_experiment(random).data[0]
        (value, bits), (other_value, other_bits) = readings(first, label), readings(second, label)
        both_measure = all("measure" in one.count_ops() for one in (first, second))
        is_equal = np.isclose(value, other_value)
        is_equal &= not both_measure or np.allclose(bits, other_bits)
        verdicts.append(verdict(first, second, observables=label))
        assert verdicts[-1] == ("equal" if is_equal else "different")
    assert min(map(verdicts.count, ("equal", "different"))) > 30


def with_registers(order, first_name, second_name, is_dynamic):
    registers = {name: ClassicalRegister(1, name) for name in order}
    subject = QuantumCircuit(QuantumRegister(2, "q"), *registers.values())
    subject.x(0)
    subject.measure(0, registers[first_name])
    if is_dynamic:
        with subject.if_test((registers[second_name], 1)):
            subject.x(1)
    subject.measure(1, registers[second_name])
    return subject


@pytest.mark.parametrize("preserve", ["operator", "outcomes"])
@pytest.mark.parametrize("is_dynamic", [False, True])
def test_bits_are_matched_by_their_registers_names(preserve, is_dynamic):
    first = with_registers("ab", "a", "b", is_dynamic)
    assert verify(first, with_registers("ba", "a", "b", is_dynamic), preserve=preserve)
    assert verify(first, with_registers("cd", "c", "d", is_dynamic), preserve=preserve)
    for order in "ba", "bac":
        assert not verify(first, with_registers(order, "b", "a", is_dynamic), preserve=preserve)


def test_measurements_and_resets_are_known_by_other_names():
    flipped, zero = QuantumCircuit(1, 1), QuantumCircuit(1, 1)
    flipped.x(0)
    cleared = flipped.copy()
    cleared.append(Instruction("reset_2", 1, 0, []), [0])
    for subject in flipped, zero, cleared:
        subject.append(Instruction("measure_2", 1, 1, []), [0], [0])
    assert (verdict(zero, flipped), verdict(zero, cleared)) == ("different", "equal")


def test_a_name_alone_makes_no_measurement():
    body = QuantumCircuit(1, 1, name="measure_2")
    body.h(0)
    body.measure(0, 0)
    others = [Instruction(name, 1, 1, []) for name in ("measure_reset", "measure_x")]
    assert not any(map(is_measurement, [body.to_instruction(), *others]))
    assert is_measurement(body.data[1])
    assert not is_reset(QuantumCircuit(1, name="reset_2").to_instruction())


def syndrome_rounds(distance, rounds):
    subject = QuantumCircuit(2 * distance - 1, rounds * (distance - 1) + distance)
    data, checks = range(0, 2 * distance, 2), range(1, 2 * distance - 1, 2)
    subject.h(0)
    subject.cx(data[:-1], data[1:])
    for turn in range(rounds):
        subject.cx(data[:-1], checks)
        subject.cx(data[1:], checks)
        subject.measure(checks, range(turn * len(checks), (turn + 1) * len(checks)))
        subject.reset(checks)
    subject.measure(data, range(-distance, 0))
    return subject


def test_wide_syndrome_rounds_are_decided():
    subject = syndrome_rounds(26, 3)
    for name, expected in ("z", "equal"), ("x", "undecided"):
        fault = QuantumCircuit(subject.num_qubits)
        getattr(fault, name)(4)
        other = subject.copy()
        other.data.insert(120, fault.data[0])
        assert verdict(subject, other) == expected


@pytest.mark.parametrize(("filled", "depth"), [([5, 9], 24), ([0, 1, 2, 20], 24), ([4, 19], 8)])
def test_our_result_for_a_wide_givens_network_is_decided(filled, depth):
    random, subject = np.random.default_rng(0), QuantumCircuit(24)
    subject.x(filled)
    for a in (a for layer in range(depth) for a in range(layer % 2, 23, 2)):
        subject.append(XXPlusYYGate(*random.uniform(-3, 3, 2)), [a, a + 1])
    subject.measure_all()
    options = {"basis_gates": BASIS, "preserve": "outcomes", "verify": True}
    assert with_report(subject, ALL, **options)[1].is_verified


@pytest.mark.parametrize(("first_gate", "expected"), [("s", "equal"), ("sx", "undecided")])
def test_wide_circuits_may_differ_by_stabilisers_and_by_a_clifford_that_keeps_zeros(
    first_gate, expected
):
    plain, other = QuantumCircuit(WIDE), QuantumCircuit(WIDE)
    getattr(other, first_gate)(range(WIDE))
    for one in plain, other:
        one.h(1)
        one.cx(range(1, WIDE - 1), range(2, WIDE))
    other.cz(0, range(1, WIDE - 1))  # an even number of a GHZ state's qubits
    for one in plain, other:
        one.rx(0.3, 0)
    other.cz(0, range(1, WIDE - 1))
    for one in plain, other:
        one.ry(0.4, range(WIDE))
        one.rzz(0.5, range(WIDE - 1), range(1, WIDE))
    assert verdict(plain, other) == expected
