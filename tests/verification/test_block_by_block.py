"""The comparison of runs on pairs, against `Operator`."""

import numpy as np
import pytest
from circuits import random_circuit
from qiskit import transpile
from qiskit.quantum_info import Operator

from qiskit_portmatch.verification.methods._block_by_block import distance_block_by_block


@pytest.mark.parametrize("seed", range(12))
def test_it_bounds_the_distance_and_is_small_only_for_equal_circuits(seed):
    first = random_circuit(seed, 4, 40, ("cx", "rzz", "rx", "ry", "cz"), (0.3, 1.1))
    second = transpile(first, basis_gates=["u", "cx"], optimization_level=0)
    assert distance_block_by_block(first, second) < 1e-10
    shifted, spoilt = second.copy(), second.copy()
    shifted.global_phase += 0.01
    del spoilt.data[3 * seed]
    for other in shifted, spoilt:
        true = np.linalg.norm(Operator(first).data - Operator(other).data, 2)
        assert 1e-3 < true <= distance_block_by_block(first, other) + 1e-10


def test_nothing_is_carried_across_a_measurement():
    first = random_circuit(0, 2, 6, ("cx", "rx"), (0.3,)).measure_all(inplace=False)
    second = first.copy()
    first.x(0)
    second.data.insert(6, first.data[-1])
    assert (
        distance_block_by_block(first, first) < 1e-10 < 1 < distance_block_by_block(first, second)
    )
