"""A pass of the user's own between two stages, whose effect no layout or routing can change."""

from dataclasses import dataclass

from qiskit.circuit import Gate
from qiskit.transpiler import TransformationPass

# Each place in a manager, and the last stage before it that can be ours.
SLOTS = {
    "post_init": "init",
    "post_layout": "init",
    "post_routing": "routing",
    "pre_optimization": "routing",
    "post_optimization": "optimization",
}


@dataclass(frozen=True)
class UserPass:
    """Starts the circuit's first qubit with a gate or, before layout, ends every qubit with it."""

    slot: str
    gate: Gate
    is_at_end: bool = False

    def effect_on(self, subject):
        added = subject.copy_empty_like()
        added.global_phase = 0
        for qubit in added.qubits if self.is_at_end else added.qubits[:1]:
            added.append(self.gate, [qubit])
        return subject.compose(added, front=not self.is_at_end)

    def for_circuit(self, subject):
        if self.is_at_end:
            return EndEveryWire(self.gate)
        return StartQubit(self.gate, subject.qubits[0])


class StartQubit(TransformationPass):
    def __init__(self, gate, qubit):
        super().__init__()
        self.gate, self.qubit = gate, qubit

    def run(self, dag):
        layout = self.property_set["layout"]
        wire = dag.qubits[0 if layout is None else layout[self.qubit]]
        dag.apply_operation_front(self.gate, [wire])
        return dag


class EndEveryWire(TransformationPass):
    def __init__(self, gate):
        super().__init__()
        self.gate = gate

    def run(self, dag):
        for wire in dag.qubits:
            dag.apply_operation_back(self.gate, [wire])
        return dag
