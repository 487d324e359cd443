"""Takes circuits to Pauli forms and back, to test what routes them."""

import numpy as np
from circuits import CLIFFORD_T, bound
from qiskit import QuantumCircuit
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from qiskit_portmatch.costs import TwoQubitCost
from qiskit_portmatch.device import Device, lifted
from qiskit_portmatch.graph import PortGraph, tape_in, with_tape
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.search import Run

ROUTED_NAMES = (*CLIFFORD_T, "rz", "rx", "swap", "swap", "iswap", "ecr")


def form_of(subject):
    graph = PortGraph.from_circuit(subject)
    return graph, straightened(lifted(tape_in(graph)))


def lowered(form):
    return FormRewriter(TwoQubitCost(Device()), Run(0)).lowered(form)


def assert_follows(subject, graph, routed):
    (tape, (starts, ends)), whole = routed, QuantumCircuit(subject.num_qubits)
    whole.append(PermutationGate(starts).inverse(), whole.qubits)
    whole.compose(bound(with_tape(graph, lowered(tape)).to_circuit()), inplace=True)
    whole.append(PermutationGate(ends), whole.qubits)
    assert np.abs(Operator(whole).data - Operator(bound(subject)).data).max() < 1e-8
