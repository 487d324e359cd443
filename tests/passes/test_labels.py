"""A control-flow operation keeps its label when its bodies are rewritten."""

import pytest
from circuits import circuit, run
from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, BoxOp, ForLoopOp, IfElseOp, SwitchCaseOp, WhileLoopOp

from qiskit_portmatch.passes import PortmatchOptimization

OPERATIONS = {
    "switch": lambda bits, body: SwitchCaseOp(
        bits, [(2, body), (CASE_DEFAULT, body.copy())], label="own"
    ),
    "if": lambda bits, body: IfElseOp((bits, 1), body, body, label="own"),
    "while": lambda bits, body: WhileLoopOp((bits, 1), body, label="own"),
    "for": lambda _, body: ForLoopOp(range(3), None, body, label="own"),
    "box": lambda _, body: BoxOp(body, label="own"),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_control_flow_keeps_its_label(name):
    subject = QuantumCircuit(3, 2)
    body = subject.compose(circuit(3, ("cx", 2, 0), ("cx", 1, 0), ("cx", 2, 0)))
    subject.append(OPERATIONS[name](subject.cregs[0], body), range(3), range(2))
    [step] = run(PortmatchOptimization(), subject).data
    assert step.operation.label == "own"
    assert {block.size() for block in step.operation.blocks} == {3 if name == "box" else 1}
