"""Random circuits at several sets of angles: every member of a family must come out right."""

from math import pi

import numpy as np
import pytest
from circuits import STANDARD, random_circuit, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from outcomes import distance
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from targets import illegal_gates, make_target, ring, timed

from qiskit_portmatch import compile_pubs

WIDTH = 4
MIXES = st.sampled_from(
    [
        ("cx", "rz", "h", "rx"),
        ("rzz", "rx", "rz", "swap"),
        ("xx_plus_yy", "cp", "x", "ry"),
        ("u", "cu", "crx", "ccx", "r"),
        STANDARD,
    ]
)
TARGETS = st.sampled_from([timed(ring(5)), make_target("ecr", WIDTH), make_target("cz", WIDTH)])
CASES = seeds, MIXES, st.integers(1, 20), TARGETS


def family(seed, names, size):
    """Angles that are shared, opposite, zero or Clifford in some members and not in others."""
    rng = np.random.default_rng(seed)
    for _ in range(3):
        first, second = rng.choice([0.0, pi / 2, pi, -2 * pi, *rng.normal(size=4)], 2).tolist()
        member = random_circuit(seed, WIDTH, size, names, (first, -first, second, 0.7, 0.0))
        member.global_phase = second
        yield member


def compiled(job, target, **options):
    pubs = compile_pubs(job, target=target, seed_transpiler=1, effort=0.1, **options)
    assert all(illegal_gates(pub.circuit, target) == [] for pub in pubs)
    assert not any(pub.circuit.parameters for pub in pubs)
    return pubs


@settings(max_examples=15)
@given(*CASES)
def test_each_keeps_its_distribution(seed, names, size, target):
    job = [member.measure_all(inplace=False) for member in family(seed, names, size)]
    for subject, pub in zip(job, compiled(job, target), strict=True):
        assert distance(subject, pub.circuit) < 1e-7


@settings(max_examples=15)
@given(*CASES)
def test_each_keeps_the_value_of_its_own_observable(seed, names, size, target):
    rng = np.random.default_rng(seed)
    job = [
        (one, "".join(rng.choice(list("IXYZ"), WIDTH - 1)) + "Z")
        for one in family(seed, names, size)
    ]
    for (subject, label), pub in zip(job, compiled(job, target), strict=True):
        placed = SparsePauliOp.from_list(pub.observables.tolist().items())
        expected = Statevector(subject).expectation_value(SparsePauliOp(label))
        assert Statevector(pub.circuit).expectation_value(placed) == pytest.approx(
            expected, abs=1e-7
        )


@settings(max_examples=15)
@given(*CASES)
def test_each_keeps_its_operator_if_that_is_asked(seed, names, size, target):
    job = [(member, "Z" * WIDTH) for member in family(seed, names, size)]
    for (subject, _), pub in zip(job, compiled(job, target, preserve="operator"), strict=True):
        padded = QuantumCircuit(target.num_qubits).compose(subject, range(WIDTH))
        gap = Operator.from_circuit(pub.circuit).data - Operator(padded).data
        assert np.abs(gap[:, : 2**WIDTH]).max() < 1e-7
