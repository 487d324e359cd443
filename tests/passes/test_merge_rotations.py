from math import pi

import pytest
from circuits import (
    CLIFFORD_T,
    STANDARD,
    SYMBOLS,
    A,
    B,
    assert_equal,
    circuit,
    random_circuit,
    run,
    seeds,
)
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Pauli

from qiskit_portmatch.passes import MergeRotations


@pytest.mark.parametrize("names", [STANDARD, CLIFFORD_T, ("h", "cx", "rz", "rx", "p", "rzz", "t")])
@given(seeds)
def test_the_operator_is_kept(names, seed):
    subject = random_circuit(seed, 3, 40, names, SYMBOLS)
    result = run(MergeRotations(), subject)
    assert_equal(subject, result)
    assert result.size() <= subject.size()


def rotation_paulis(subject):
    frame, paulis = Clifford(QuantumCircuit(subject.num_qubits)), []
    for gate in subject.data:
        qubits = [subject.find_bit(qubit).index for qubit in gate.qubits]
        if gate.name == "rz":
            axis = Pauli("I" * subject.num_qubits).compose(Pauli("Z"), qubits)
            paulis.append(axis.evolve(frame, frame="h"))
        else:
            frame = frame.compose(gate.operation, qubits)
    return paulis


@given(seeds)
def test_nothing_is_left_to_merge(seed):
    subject = random_circuit(seed, 3, 60, ("h", "s", "cx", "rz", "rz"), (0.1, 0.23))
    paulis = rotation_paulis(run(MergeRotations(), subject))
    for index, pauli in enumerate(paulis):
        for later in paulis[index + 1 :]:
            assert not pauli.equiv(later)
            if pauli.anticommutes(later):
                break


def test_symbols_merge_through_h():
    subject = circuit(2, ("rz", A, 0), ("h", 0), ("cx", 1, 0), ("z", 0), ("rx", B, 0))
    result = run(MergeRotations(), subject)
    assert result.size() == 4
    assert_equal(subject, result)


def test_five_t_gates_stay_in_clifford_t():
    assert run(MergeRotations(), circuit(1, *[("t", 0)] * 5)).count_ops() == {"z": 1, "t": 1}


@pytest.mark.parametrize("obstacle", ["barrier", "reset"])
def test_nothing_crosses_an_obstacle(obstacle):
    subject = circuit(1, ("rz", 0.1, 0), (obstacle, 0), ("rz", 0.1, 0))
    assert run(MergeRotations(), subject) == subject


@pytest.mark.parametrize("width", [70, 1100, 2200])
def test_wide_circuits(width):
    subject = QuantumCircuit(width)
    for qubit in range(0, width, 2):
        for pair in (qubit, qubit + 1), (qubit + 1, qubit):
            subject.cx(*pair)
            subject.rz(pi / 8, pair[1])
            subject.cx(*pair)
    assert run(MergeRotations(), subject).count_ops()["rz"] <= width // 2 + 1
