"""What Qiskit compiles, we compile: legally, and no worse."""

from math import pi

import pytest
from circuits import GATES, IS_OLDEST_QISKIT, circuit, random_circuit
from pipelines import (
    ALL,
    BASIS,
    INIT,
    OPTIMIZATION,
    assert_compiles_to,
    cnots,
    compiled,
    each_alone_and_all,
    plain,
    under,
)
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import HalfAdderGate, RXGate
from qiskit.quantum_info import Operator, process_fidelity, random_unitary
from targets import CLIFFORD_T_GATES, IBM, illegal_gates, line, ring, target_on


@each_alone_and_all
def test_a_fixed_angle_is_kept(stages):
    target = target_on(line(4), singles=["rz"])
    target.add_instruction(RXGate(pi / 2), {(qubit,): None for qubit in range(4)})
    subject = random_circuit(31, 4, 50, ("rx", "rz", "cz"), [pi / 2], line(4))
    if IS_OLDEST_QISKIT:
        pytest.skip("its own result has other angles")
    assert illegal_gates(plain(subject, 1, target=target), target) == []
    result = compiled(subject, stages, 1, target=target)
    assert illegal_gates(result, target) == []
    assert_compiles_to(subject, result)


@each_alone_and_all
def test_a_map_in_two_parts_takes_a_circuit_wider_than_either(stages):
    target = target_on([(0, 1), (2, 3), (3, 4), (4, 5)])
    subject = QuantumCircuit(6).compose(cnots(32, 4, 24), [5, 0, 3, 2])
    subject.h(4)
    result = compiled(subject, stages, target=target)
    assert illegal_gates(result, target) == []
    assert_compiles_to(subject, result)


@each_alone_and_all
def test_a_target_with_a_three_qubit_gate(stages):
    target, subject = target_on(line(5)), cnots(33, 5, 25, line(5))
    target.add_instruction(GATES["ccz"], {(2, 3, 4): None})
    result = compiled(subject, stages, target=target)
    assert illegal_gates(result, target) == []
    assert_compiles_to(subject, result)


class Tabulated(Gate):
    def __init__(self):
        super().__init__("tabulated", 1, [])

    def __array__(self, dtype=None, copy=None):
        return random_unitary(2, seed=34).data


@each_alone_and_all
def test_a_gate_with_only_a_matrix_is_left_to_the_user_s_translation(stages):
    wrapper = QuantumCircuit(2)
    wrapper.append(Tabulated(), [1])
    wrapper.cx(1, 0)
    subject = cnots(34, 4, 12)
    subject.append(wrapper.to_gate(), [3, 1])
    target = target_on(line(4))
    result = compiled(subject, stages, target=target, translation_method="synthesis")
    assert illegal_gates(result, target) == []
    assert_compiles_to(subject, result)


@each_alone_and_all
def test_approximation_is_applied_once(stages):
    """Rounding picks among approximations, whose errors add up by chance, so several are taken."""

    def fidelity(first_seed, choice):
        subject = QuantumCircuit(4)
        for seed, pair in enumerate([(0, 1), (2, 3), (1, 2), (0, 3), (0, 2), (1, 3)], first_seed):
            subject.unitary(random_unitary(4, seed=seed), pair)
        result = compiled(subject, choice, basis_gates=BASIS, approximation_degree=0.93)
        return process_fidelity(Operator.from_circuit(result), Operator(subject))

    ours, stock = (
        sum(fidelity(seed, choice) for seed in range(40, 100, 6)) / 10 for choice in (stages, ())
    )
    assert 0.99 * stock < ours < 0.999


def turn_by_turn(result):
    return sum(
        len(gate.params[0]) * turn_by_turn(gate.params[2])
        if gate.name == "for_loop"
        else len(gate.qubits) == 2
        for gate in result.data
    )


@each_alone_and_all
def test_a_gain_before_a_loop_is_not_paid_for_in_its_body(stages):
    subject, target = cnots(35, 4, 20, line(4)), target_on(line(4))
    with subject.for_loop(range(40)):
        for first, second in line(4):
            subject.cz(first, second)
            subject.rx(0.7, first)
    ours, stock = (compiled(subject, choice, target=target) for choice in (stages, ()))
    assert turn_by_turn(ours) <= turn_by_turn(stock)


@under(INIT, OPTIMIZATION, ALL)
def test_a_clifford_t_basis_gets_no_more_t_gates(stages):
    subject, basis = QuantumCircuit(5), [*CLIFFORD_T_GATES, "cx"]
    subject.append(HalfAdderGate(2), range(5))
    ours, stock = (
        sum(gate.name in ("t", "tdg") for gate in compiled(subject, choice, basis_gates=basis).data)
        for choice in (stages, ())
    )
    assert ours <= stock


@each_alone_and_all
def test_a_native_rzz_is_not_broken_into_two_gates(stages):
    steps = [(("cp", 0.2 + a / 7, a, b), ("rx", 0.3, b)) for a, b in [*ring(5), (1, 3)] * 2]
    subject = circuit(5, *(gate for step in steps for gate in step))
    target = target_on([*ring(5), (0, 2)], (*IBM, "rx"), ["rzz"])
    result = compiled(subject, stages, target=target)
    assert result.num_nonlocal_gates() <= plain(subject, target=target).num_nonlocal_gates()
    assert_compiles_to(subject, result)


@under((), INIT, OPTIMIZATION)
@pytest.mark.parametrize("bad", [{"seeds": 0}, {"effort": -1}, {"cost": "speed"}], ids=str)
def test_a_bad_option_is_refused_whatever_the_stages(stages, bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        compiled(QuantumCircuit(1), stages, 0, **bad)
