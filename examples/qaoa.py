"""A graph's largest cut by QAOA. The circuit is compiled once, and run at many angles."""

import rustworkx as rx
from qiskit import transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap
from scipy.optimize import minimize

edges = rx.undirected_gnp_random_graph(7, 0.7, seed=1).edge_list()
energy = SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in edges], 7)
ansatz = qaoa_ansatz(energy, reps=2)

device = {"basis_gates": ["rz", "sx", "x", "cx"], "coupling_map": CouplingMap.from_line(7)}
stock = transpile(ansatz, seed_transpiler=0, **device)
ours = transpile(ansatz, seed_transpiler=0, optimization_method="portmatch", **device)
print(f"two-qubit gates: Qiskit {stock.count_ops()['cx']}, portmatch {ours.count_ops()['cx']}")

placed_energy = energy.apply_layout(ours.layout)


def energy_at(angles):
    return float(StatevectorEstimator().run([(ours, placed_energy, angles)]).result()[0].data.evs)


angles = minimize(energy_at, [-0.4, -0.2, 0.2, 0.4], method="COBYLA", options={"maxiter": 40}).x
sampled = StatevectorSampler(seed=0).run([(ours.measure_all(inplace=False), angles)]).result()
counts = sampled[0].data.meas.get_int_counts()
likeliest = max(counts, key=counts.get)
sides = [likeliest >> qubit & 1 for qubit in ours.layout.final_index_layout()]
print(f"the sides {sides} cut {sum(sides[a] != sides[b] for a, b in edges)} of {len(edges)} edges")
