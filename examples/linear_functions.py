"""RowCol: a linear function as CX gates on a grid, directly and through all three stages."""

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap

from qiskit_portmatch import generate_pass_manager, rowcol

matrix, grid = random_invertible_binary_matrix(16, seed=0), CouplingMap.from_grid(4, 4)
circuit = QuantumCircuit(16)
circuit.append(LinearFunction(matrix), circuit.qubits)
device = {"basis_gates": ["rz", "sx", "x", "cx"], "coupling_map": grid, "seed_transpiler": 0}

print("Qiskit:", transpile(circuit, **device).count_ops()["cx"])
print("rowcol:", rowcol(matrix, grid).size())
print("free layout:", generate_pass_manager(**device).run(circuit).count_ops()["cx"])
