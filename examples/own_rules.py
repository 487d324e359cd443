"""Two rules of your own: move an Rz through a CX's control, and cancel two CX."""

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.transpiler import PassManager

from qiskit_portmatch import Rule, RuleSet
from qiskit_portmatch.passes import RewriteSearch

cx, rz = QuantumCircuit(2), QuantumCircuit(2)
cx.cx(0, 1)
rz.rz(Parameter("angle"), 0)
commute = Rule(cx & rz, rz & cx, name="commute")
cancel = Rule(cx & cx, QuantumCircuit(2), name="cancel")

circuit = cx & rz.assign_parameters([0.1]) & rz.assign_parameters([0.2]) & cx
manager = PassManager([RewriteSearch(RuleSet([commute, cancel]))])

print(dict(manager.run(circuit).count_ops()), manager.property_set["portmatch"].rules)
