"""The one-liner, on a model of a real device."""

from qiskit import transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import adder_ripple_c04
from qiskit.transpiler import CouplingMap

circuit = adder_ripple_c04(4)
grid = CouplingMap.from_grid(4, 4)
backend = GenericBackendV2(16, ["rz", "sx", "x", "cz"], coupling_map=grid, seed=0)

stock = transpile(circuit, backend, seed_transpiler=0)
ours = transpile(circuit, backend, seed_transpiler=0, optimization_method="portmatch")

print(f"two-qubit gates: Qiskit {stock.count_ops()['cz']}, portmatch {ours.count_ops()['cz']}")
