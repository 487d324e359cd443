from circuits import (
    SYMBOLS,
    assert_equal,
    circuit,
    placed,
    random_circuit,
    random_coupling,
    run,
    seeds,
)
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction, PermutationGate
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap

from qiskit_portmatch.passes import RowColResynthesis

LINE = CouplingMap.from_line(5)


def cx_count(subject):
    return subject.count_ops().get("cx", 0) + 3 * subject.count_ops().get("swap", 0)


def assert_on_map(subject, coupling):
    assert {on for _, on in placed(subject) if len(on) > 1} <= set(coupling.get_edges())


@given(seeds)
def test_blocks_among_other_gates_stay_equal_and_never_grow(seed):
    coupling = random_coupling(seed, 5)
    names = (*["cx"] * 12, "swap", "rz", "rz", "t", "x", "h", "sx", "cz")
    subject = random_circuit(seed, 5, 60, names, SYMBOLS, coupling.get_edges())
    result = run(RowColResynthesis(coupling_map=coupling, effort=0.1), subject)
    assert_equal(subject, result)
    assert_on_map(result, coupling)
    assert cx_count(result) <= cx_count(subject)


def test_a_symbolic_phase_polynomial_shrinks():
    subject = random_circuit(1, 5, 120, (*["cx"] * 15, "rz"), SYMBOLS, LINE.get_edges())
    result = run(RowColResynthesis(coupling_map=LINE), subject)
    assert_equal(subject, result)
    assert cx_count(result) < 0.6 * cx_count(subject)


def test_a_block_is_gathered_through_gates_that_commute():
    subject = circuit(3, ("cx", 0, 1), ("rz", 0.3, 0), ("sx", 1), ("cx", 0, 1))
    assert cx_count(run(RowColResynthesis(), subject)) == 0


def test_linear_functions_and_permutations_are_put_on_the_map():
    subject = QuantumCircuit(5)
    subject.append(LinearFunction(random_invertible_binary_matrix(3, 2)), [4, 0, 2])
    subject.append(PermutationGate([2, 0, 1]), [0, 3, 1])
    for options in {}, {"basis_gates": ["cz", "rz", "sx", "x"]}:
        result = run(RowColResynthesis(coupling_map=LINE, **options), subject)
        assert_equal(subject, result)
        assert_on_map(result, LINE)
