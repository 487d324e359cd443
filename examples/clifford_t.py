"""In a Clifford+T basis, T gates are what counts."""

from qiskit import transpile
from qiskit.synthesis import adder_ripple_c04

circuit = adder_ripple_c04(4)
basis = ["h", "s", "sdg", "x", "z", "t", "tdg", "cx"]

for method in None, "portmatch":
    counts = transpile(circuit, basis_gates=basis, optimization_method=method).count_ops()
    print(f"{method or 'Qiskit'}: {counts['t'] + counts['tdg']} T gates")
