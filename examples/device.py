"""A Trotter step of 100 spins on a heavy-hex device, with its report and its proof."""

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

from qiskit_portmatch import generate_pass_manager

terms = [("ZZ", bond, 1) for bond in rx.generators.grid_graph(10, 10).edge_list()]
terms += [("X", [site], 2) for site in range(100)]
circuit = QuantumCircuit(100)
circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 100), 0.1), range(100))

heavy_hex = CouplingMap.from_heavy_hex(7)
backend = GenericBackendV2(115, ["rz", "sx", "x", "cz"], coupling_map=heavy_hex, seed=0)

# What `transpile(circuit, backend, optimization_method="portmatch")` runs, with a check besides.
manager = generate_pass_manager(2, backend, stages=["optimization"], verify=True, seed_transpiler=0)
manager.run(circuit)
print(manager.property_set["portmatch"])
