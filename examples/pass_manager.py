"""Our passes in a PassManager of your own, and the report that they leave."""

from qiskit import transpile
from qiskit.synthesis import adder_ripple_c04
from qiskit.transpiler import PassManager

from qiskit_portmatch.passes import MergeRotations, PortmatchOptimization

basis = ["h", "x", "rz", "cx"]
circuit = transpile(adder_ripple_c04(4), basis_gates=basis, optimization_level=0)

optimiser = PortmatchOptimization(basis_gates=basis, cost="gates", effort=5, verify=True)
manager = PassManager([MergeRotations(), optimiser])
manager.run(circuit)

print(manager.property_set["portmatch"])
