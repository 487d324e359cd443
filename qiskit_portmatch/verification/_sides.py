"""One side of a comparison, as standard gates on numbered wires.

An operation with no matrix is a *box*. Each of its qubits gets a one-qubit gate with unknown angles
as a *stand-in*, the same on both sides. Products of such gates span every operator, so circuits
that agree with them agree with the box too.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from math import pi
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Gate, Parameter
from qiskit.circuit.library import (
    LinearFunction,
    PermutationGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Clifford
from qiskit.transpiler.passes import HighLevelSynthesis

from qiskit_portmatch.verification._angles import (
    Angle,
    NeedsNumbersError,
    NoMatrixError,
    Symbolic,
    angle_of,
    at_random,
    combined,
)

Step = tuple[str, Sequence[int], Sequence[Angle]]

STANDARD = {
    n: gate for n, gate in get_standard_gate_name_mapping().items() if isinstance(gate, Gate)
}
CLIFFORDS = ("h", "x", "y", "z", "s", "sdg", "sx", "sxdg", "cx", "cy", "cz", "swap")
ROTATIONS = ("rx", "ry", "rz")


class Side:
    def __init__(self, keeps_symbols: bool) -> None:
        self.steps: list[Step] = []
        self.phases: list[Angle] = []
        self.keeps_symbols = keeps_symbols  # or else parameters are given random values

    def wires(self) -> set[int]:
        return {wire for _, on, _ in self.steps for wire in on}

    def has_parameters(self) -> bool:
        """They are the symbols that have names, unlike those of stand-ins."""
        unbound = (one for *_, angles in self.steps for one in angles if isinstance(one, Symbolic))
        return any(isinstance(symbol, str) for angle in unbound for symbol in angle.weights)

    def add_phase(self, phase: Any) -> None:
        self.phases.append(angle_of(phase, self.keeps_symbols))

    def add_standard(self, name: str, on: Sequence[int], values: Sequence[Any]) -> None:
        self.steps.append((name, on, [angle_of(value, self.keeps_symbols) for value in values]))

    def add_stand_in(self, box: Hashable, on: Sequence[int]) -> None:
        for port, wire in enumerate(on):
            angles = [Symbolic(0.0, {("box", box, port, axis): 1.0}) for axis in range(3)]
            self.steps.append(("u", (wire,), angles))

    def add_operation(self, operation: Any, on: Sequence[int]) -> None:
        """Adds nothing, and raises NoMatrixError, if it is a box."""
        step_count, phase_count = len(self.steps), len(self.phases)
        try:
            self._unroll(operation, on)
        except NoMatrixError:
            del self.steps[step_count:], self.phases[phase_count:]
            raise

    def move_home(self, places: dict[int, int]) -> None:
        """Args: places: The wire on which each of some qubits ends, by its own wire."""
        holders = {place: home for home, place in places.items()}
        for home in sorted(places):
            if (place := places[home]) != home:
                self.steps.append(("swap", (home, place), ()))
                other = holders.pop(home, None)
                del holders[place]
                if other is not None:
                    holders[place], places[other] = other, place

    def _unroll(self, operation: Any, on: Sequence[int]) -> None:
        standard = STANDARD.get(operation.name)
        if standard is not None and getattr(operation, "base_class", None) is standard.base_class:
            self.add_standard(operation.name, on, operation.params)
            return
        definition = self._definition(operation)
        self.add_phase(definition.global_phase)
        for inner in definition.data:
            if inner.name != "barrier":
                self._unroll(
                    inner.operation, [on[definition.find_bit(q).index] for q in inner.qubits]
                )

    def _definition(self, operation: Any) -> QuantumCircuit:
        if isinstance(operation, PermutationGate):
            return LinearFunction(operation).definition
        if isinstance(operation, Clifford):
            return operation.to_circuit()
        if isinstance(operation, AnnotatedOperation):
            circuit = QuantumCircuit(operation.num_qubits)
            circuit.append(operation, circuit.qubits)
            circuit = HighLevelSynthesis(basis_gates=[*STANDARD], qubits_initially_zero=False)(
                circuit
            )
            if "annotated" not in circuit.count_ops():
                return circuit
        if not operation.num_clbits and getattr(operation, "definition", None) is not None:
            return operation.definition
        if not (isinstance(operation, Gate) and hasattr(operation, "__array__")):
            raise NoMatrixError
        if operation.is_parameterized() and self.keeps_symbols:
            raise NeedsNumbersError
        numeric = operation.copy()
        numeric.params = [at_random(angle_of(value, False)) for value in operation.params]
        return UnitaryGate(numeric.to_matrix()).definition


def elementary(steps: Sequence[Step]) -> Iterator[Step]:
    """The same up to global phase, in `CLIFFORDS` and `ROTATIONS` alone."""
    plain = {*CLIFFORDS, *ROTATIONS}
    for step in steps:
        name, on, angles = step
        if name in plain:
            yield step
            continue
        for inner, ports, forms in _expansion(name):
            values = [
                combined(form.constant, [(w, angles[int(str(i))]) for i, w in form.weights.items()])
                if isinstance(form, Symbolic)
                else form
                for form in forms
            ]
            yield inner, [on[port] for port in ports], values


@cache
def _expansion(name: str) -> list[Step]:
    """By Qiskit's definitions, with each angle's position as its symbol."""
    gate, side = STANDARD[name], Side(keeps_symbols=True)
    angles = [Parameter(str(index)) for index in range(len(gate.params))]
    if name == "u":
        for axis, index in ("rz", 2), ("ry", 0), ("rz", 1):
            side.add_standard(axis, [0], [angles[index]])
    elif name in ("p", "u1", "t", "tdg"):
        side.add_standard("rz", [0], angles or [pi / 4 if name == "t" else -pi / 4])
    elif name not in ("id", "global_phase"):
        definition = gate.base_class(*angles).definition
        for inner in definition.data:
            side.add_operation(
                inner.operation, [definition.find_bit(q).index for q in inner.qubits]
            )
    return list(elementary(side.steps))
