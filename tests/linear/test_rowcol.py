import numpy as np
import pytest
from circuits import placed, random_coupling, seeds
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

from qiskit_portmatch import rowcol

STAR = CouplingMap([(0, leaf) for leaf in range(1, 7)])


def matrix_of(circuit):
    return LinearFunction(circuit).linear


def assert_on_map(circuit, coupling):
    edges = {frozenset(edge) for edge in coupling.get_edges()}
    assert all(name == "cx" and frozenset(on) in edges for name, on in placed(circuit))


@given(seeds, st.integers(2, 9), st.sampled_from(["search", "textbook"]))
def test_the_circuit_has_the_matrix_and_keeps_to_the_map(seed, size, method):
    matrix, coupling = random_invertible_binary_matrix(size, seed), random_coupling(seed, size)
    circuit = rowcol(matrix, coupling, method=method)
    assert (matrix_of(circuit) == matrix).all()
    assert_on_map(circuit, coupling)


@given(seeds, st.integers(2, 8))
def test_each_output_ends_where_the_permutation_says(seed, size):
    matrix, coupling = random_invertible_binary_matrix(size, seed), random_coupling(seed, size)
    circuit, ends = rowcol(matrix, coupling, permute=True)
    assert (matrix_of(circuit)[ends] == matrix).all()
    assert_on_map(circuit, coupling)


@pytest.mark.parametrize("coupling", [STAR, CouplingMap.from_line(70), CouplingMap.from_grid(9, 9)])
def test_stars_and_maps_wider_than_a_word(coupling):
    matrix = random_invertible_binary_matrix(coupling.size(), 1)
    circuit = rowcol(matrix, coupling)
    assert (matrix_of(circuit) == matrix).all()
    assert_on_map(circuit, coupling)


def test_the_search_beats_the_textbook_on_a_grid():
    matrix, grid = random_invertible_binary_matrix(16, 0), CouplingMap.from_grid(4, 4)
    assert rowcol(matrix, grid).size() < 0.85 * rowcol(matrix, grid, method="textbook").size()


def test_separate_parts_of_a_map_are_synthesised_apart():
    matrix = np.kron(np.eye(2, dtype=int), [[0, 1], [1, 1]])
    assert (matrix_of(rowcol(matrix, [(0, 1), (2, 3)])) == matrix).all()


@pytest.mark.parametrize(
    ("matrix", "edges", "reason"),
    [
        ([[1, 1], [1, 1]], [(0, 1)], "singular"),
        ([[1, 0, 0], [0, 1, 0]], [(0, 1)], "square"),
        ([[1, 0], [1]], [(0, 1)], "square"),
        ([[1, 2], [0, 1]], [(0, 1)], "only 0 and 1"),
        ([[1, 0, 1], [0, 1, 0], [0, 0, 1]], [(0, 1)], "does not reach"),
        ([[1, 0], [0, 1]], [(0, 1), (1, 2)], "2 rows.*3 qubits"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_reason(matrix, edges, reason):
    with pytest.raises(ValueError, match=reason):
        rowcol(matrix, edges)


@pytest.mark.parametrize("is_placed", [False, True])
def test_the_synthesis_plugin(is_placed):
    line, circuit = CouplingMap.from_line(5), QuantumCircuit(5)
    circuit.append(LinearFunction(random_invertible_binary_matrix(4, 3)), [3, 1, 4, 2])
    synthesis = HighLevelSynthesis(
        HLSConfig(linear_function=["rowcol"]), coupling_map=line, use_qubit_indices=is_placed
    )
    result = PassManager([synthesis]).run(circuit)
    assert (matrix_of(result) == matrix_of(circuit)).all()
    assert_on_map(result, line if is_placed else CouplingMap.from_full(5))
