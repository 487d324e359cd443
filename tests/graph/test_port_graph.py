import pytest
from circuits import STANDARD, SYMBOLS, circuit, random_circuit, seeds
from hypothesis import given
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, Qubit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import CXGate, GlobalPhaseGate, HGate
from qiskit.converters import circuit_to_dag

from qiskit_portmatch import PortGraph


@given(seeds)
def test_standard_gates_come_back_as_they_were(seed):
    original = random_circuit(seed, 5, names=STANDARD, angles=SYMBOLS)
    assert PortGraph.from_circuit(original).to_circuit() == original
    assert PortGraph.from_dag(circuit_to_dag(original)).to_dag() == circuit_to_dag(original)


def test_everything_else_is_opaque_and_comes_back():
    original = QuantumCircuit(
        QuantumRegister(2, "r"), [Qubit()], ClassicalRegister(2, "c"), name="n", metadata={"k": 1}
    )
    flag = original.add_var("flag", expr.lift(True))
    original.append(HGate(label="mine"), [0])
    original.append(Gate("h", 1, []), [1])
    original.append(CXGate(ctrl_state=0), [0, 2])
    original.append(GlobalPhaseGate(0.2), [])
    original.barrier(0, 1)
    original.measure(0, 0)
    original.measure(1, 0)
    original.rz(1e9, 0)
    with original.if_test(flag):
        original.x(2)
    original.store(flag, False)
    graph = PortGraph.from_circuit(original)
    restored = graph.to_circuit()
    assert all(node.is_opaque for node in graph.graph.nodes())
    assert restored == original
    assert (restored.name, restored.metadata, restored.qregs) == ("n", {"k": 1}, original.qregs)


def test_edges_carry_ports():
    graph = PortGraph.from_circuit(circuit(2, ("h", 1), ("cx", 0, 1), ("cx", 1, 0))).graph
    assert set(graph.weighted_edge_list()) == {(0, 1, (0, 1)), (1, 2, (0, 1)), (1, 2, (1, 0))}
    assert [node.operation.name for node in graph.nodes()] == ["h", "cx", "cx"]


def test_other_types_are_refused():
    with pytest.raises(TypeError, match="QuantumCircuit"):
        PortGraph.from_circuit("h 0")
