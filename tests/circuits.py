"""Builds the circuits that tests use, and compares them through Qiskit's `Operator`."""

from math import pi

import numpy as np
from hypothesis import strategies as st
from qiskit import QuantumCircuit, __version__
from qiskit.circuit import Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, PassManager

IS_OLDEST_QISKIT = __version__.startswith("2.2.")
GATES = get_standard_gate_name_mapping()
NAM = ("h", "x", "rz", "cx", "cx")
CLIFFORD_T = ("h", "s", "sdg", "x", "z", "t", "tdg", "cx", "cx", "cz")
STANDARD = tuple(
    name for name in GATES if name not in ("measure", "reset", "delay", "barrier", "global_phase")
)
A, B, C = (Parameter(name) for name in "abc")
NUMBERS = (pi / 4, -pi / 4, pi / 2, -pi / 2, pi, 2 * pi, 0.3, -0.3, 1.1, 1e-6, 7.0)
COARSE = tuple(angle for angle in NUMBERS if angle != 1e-6)  # Qiskit's own passes drop that one
SYMBOLS = (*NUMBERS[:7], A, -A, B, 2 * A + B, C + pi / 2, A * B)
seeds = st.integers(0, 2**32)


def circuit(width, *gates, **keywords):
    """Each gate is (name, angles..., qubits...)."""
    result = QuantumCircuit(width, **keywords)
    for name, *arguments in gates:
        getattr(result, name)(*arguments)
    return result


def random_circuit(seed, width=4, size=30, names=NAM, angles=NUMBERS, edges=None):
    rng = np.random.default_rng(seed)
    result = QuantumCircuit(width, global_phase=rng.uniform(0, 6))
    names = [name for name in names if GATES[name].num_qubits <= width]
    for name in rng.choice(names, size):
        gate = GATES[name]
        values = [angles[rng.integers(len(angles))] for _ in gate.params]
        qubits = rng.permutation(width)[: gate.num_qubits].tolist()
        if edges is not None and gate.num_qubits == 2:
            qubits = list(edges[rng.integers(len(edges))])
        result.append(gate.base_class(*values), qubits)
    return result


def random_coupling(seed, width):
    """A random tree with a few more edges, each running both ways."""
    rng = np.random.default_rng(seed)
    edges = {(int(rng.integers(qubit)), qubit) for qubit in range(1, width)}
    edges |= {tuple(sorted(rng.permutation(width)[:2].tolist())) for _ in range(rng.integers(3))}
    return CouplingMap(sorted(edges | {edge[::-1] for edge in edges}))


def bound(symbolic):
    values = {A: 0.37, B: -1.93, C: 2.71}
    return symbolic.assign_parameters({p: values.get(p, 0.83) for p in symbolic.parameters})


def assert_equal(first, second):
    """The same parameters and the same matrix, global phase included."""
    assert set(first.parameters) == set(second.parameters)
    left, right = (Operator.from_circuit(bound(side)).data for side in (first, second))
    assert np.abs(left - right).max() < 1e-8


def placed(subject):
    return [
        (gate.name, tuple(subject.find_bit(qubit).index for qubit in gate.qubits))
        for gate in subject.data
    ]


def cost(subject):
    depth = subject.depth(lambda gate: len(gate.qubits) == 2)
    return subject.num_nonlocal_gates(), depth, subject.size()


def run(transformation, subject):
    return PassManager([transformation]).run(subject)


def run_with_report(transformation, subject):
    manager = PassManager([transformation])
    return manager.run(subject), manager.property_set["portmatch"]
