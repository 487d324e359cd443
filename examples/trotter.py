"""How a lattice of spins loses its order, by Trotter steps on a device with fewer couplings."""

import rustworkx as rx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

sites = range(9)
terms = [("ZZ", bond, 1) for bond in rx.generators.grid_graph(3, 3).edge_list()]
hamiltonian = SparsePauliOp.from_sparse_list(terms + [("X", [site], 2) for site in sites], 9)
magnetisation = SparsePauliOp.from_sparse_list([("Z", [site], 1 / 9) for site in sites], 9)
circuit = QuantumCircuit(9)
circuit.append(PauliEvolutionGate(hamiltonian, 0.6, synthesis=LieTrotter(reps=4)), sites)

device = {"basis_gates": ["rz", "sx", "x", "cz"], "coupling_map": CouplingMap.from_ring(10)}
stock = transpile(circuit, seed_transpiler=0, **device)
ours = transpile(circuit, seed_transpiler=0, optimization_method="portmatch", **device)

for name, compiled in ("Qiskit", stock), ("portmatch", ours):
    # The qubits may have moved, and the observable must follow them.
    job = StatevectorEstimator().run([(compiled, magnetisation.apply_layout(compiled.layout))])
    print(f"{name}: {compiled.count_ops()['cz']} CZ, magnetisation {job.result()[0].data.evs:.6f}")
