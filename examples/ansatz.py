"""Optimise a parameterised ansatz once, then run it at any values."""

from itertools import combinations

from qiskit import transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

energy = SparsePauliOp.from_sparse_list([("ZZ", pair, 1) for pair in combinations(range(6), 2)], 6)
ansatz = qaoa_ansatz(energy, reps=2)

device = {"basis_gates": ["rz", "sx", "x", "cx"], "coupling_map": CouplingMap.from_line(6)}
stock = transpile(ansatz, seed_transpiler=0, **device)
ours = transpile(ansatz, seed_transpiler=0, optimization_method="portmatch", **device)

for name, circuit in ("Qiskit", stock), ("portmatch", ours):
    job = StatevectorEstimator().run([(circuit, energy.apply_layout(circuit.layout), [1, 2, 3, 4])])
    print(f"{name}: {circuit.count_ops()['cx']} CX, energy {job.result()[0].data.evs:.6f}")
