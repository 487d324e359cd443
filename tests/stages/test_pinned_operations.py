"""Operations that cannot follow their qubits, or must come through as they are."""

import pytest
from circuits import GATES
from outcomes import distance
from pipelines import (
    ALL,
    BASIS,
    INIT,
    OPTIMIZATION,
    assert_compiles_to,
    cnots,
    compiled,
    each_alone_and_all,
    starts,
    under,
)
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction
from qiskit.circuit.library import SwapGate, UnitaryGate
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import Target
from targets import illegal_gates, line, physical_gates, target_on


def labelled(result):
    return [(gate.name, gate.label) for gate in result.data if gate.label]


@each_alone_and_all
@pytest.mark.parametrize("way_out", ["break_loop", "continue_loop"])
def test_a_loop_that_is_left_early_measures_the_same_bits(stages, way_out):
    subject = QuantumCircuit(5, 5)
    for qubit in range(5):
        subject.ry(0.5 + 0.45 * qubit, qubit)
    subject.compose(cnots(21, 5, 24, line(5)), inplace=True)
    with subject.for_loop(range(3)):
        subject.cx([4, 3, 2, 1], [3, 2, 1, 0])
        subject.measure(2, 2)
        with subject.if_test((2, 1)):
            getattr(subject, way_out)()
        subject.cx(0, 1)
    subject.measure(range(5), range(5))
    target = target_on(line(5))
    result = compiled(subject, stages, target=target)
    assert illegal_gates(result, target) == []
    assert distance(subject, result) < 1e-9


class Snapshot(Instruction):
    """As a simulator's saved state, it reads the qubits by their number."""

    _directive = True

    def __init__(self, width):
        super().__init__("snapshot", width, 0, [])


@under(INIT, OPTIMIZATION, ALL)
def test_a_saved_state_is_not_permuted(stages):
    subject = cnots(22, 4, 30)
    expected = Operator(subject)
    subject.append(Snapshot(4), range(4))
    target = Target.from_configuration(BASIS)
    target.add_instruction(Snapshot, name="snapshot")
    result = compiled(subject, stages, target=target)
    saved = result.data.pop()
    assert (saved.name, list(saved.qubits)) == ("snapshot", result.qubits)
    assert Operator(result) == expected


@each_alone_and_all
def test_an_operation_stays_on_the_only_qubit_that_has_it(stages):
    target, subject = target_on(line(6)), cnots(23, 4, 24, line(4))
    target.add_instruction(GATES["reset"], {(3,): None})
    subject.reset(1)
    subject.compose(cnots(24, 4, 6, line(4)), inplace=True)
    result = compiled(subject, stages, target=target, initial_layout=[4, 3, 2, 1])
    assert starts(result) == [4, 3, 2, 1]
    assert [on for gate, on in physical_gates(result) if gate.name == "reset"] == [(3,)]


@under(INIT, OPTIMIZATION, ALL)
def test_a_native_unitary_keeps_its_label(stages):
    subject = cnots(25, 4, 16)
    subject.append(UnitaryGate(random_unitary(4, seed=9), label="oracle"), [2, 1])
    subject.compose(cnots(26, 4, 16), inplace=True)
    target = Target.from_configuration(BASIS)
    target.add_instruction(UnitaryGate, name="unitary")
    result = compiled(subject, stages, 1, target=target)
    assert labelled(result) == [("unitary", "oracle")]
    assert_compiles_to(subject, result)


@each_alone_and_all
def test_a_labelled_swap_survives_where_qiskit_keeps_it(stages):
    subject = cnots(27, 5, 12)
    subject.append(SwapGate(label="noisy"), [4, 0])
    subject.compose(cnots(28, 5, 12), inplace=True)
    result = compiled(subject, stages, 1, target=target_on(line(5), doubles=("cx", "swap")))
    assert labelled(result) == [("swap", "noisy")]
    assert_compiles_to(subject, result)
