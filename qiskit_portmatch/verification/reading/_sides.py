"""One side of a comparison, as standard gates on numbered wires.

An operation with no matrix is *opaque*. Each of its qubits gets a one-qubit gate with unknown
angles as a *stand-in*, the same on both sides. Products of such gates span every operator, so
circuits that agree with them agree with the operation too.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from math import pi
from typing import Any, NamedTuple

from qiskit import QiskitError, QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Gate, Parameter
from qiskit.circuit.library import (
    LinearFunction,
    PermutationGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Clifford
from qiskit.transpiler.passes import HighLevelSynthesis

from qiskit_portmatch.verification.reading._angles import (
    Angle,
    NoMatrixError,
    Symbolic,
    Unknown,
    combined,
)
from qiskit_portmatch.verification.reading._expressions import angle_of
from qiskit_portmatch.verification.reading._samples import Sample

Step = tuple[str, Sequence[int], Sequence[Angle]]

STANDARD = {
    n: gate for n, gate in get_standard_gate_name_mapping().items() if isinstance(gate, Gate)
}
CLIFFORDS = ("h", "x", "y", "z", "s", "sdg", "sx", "sxdg", "cx", "cy", "cz", "swap")
ROTATIONS = ("rx", "ry", "rz")
PAUSES = ("barrier", "delay")
_PLACES: Sequence[Hashable] = ("first", "second", "third", "fourth")  # of a gate's angles


class Side:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.phases: list[Angle] = []
        self.numeric_gates: dict[int, Gate] = {}  # by step, those with a matrix only for numbers

    def wires(self) -> set[int]:
        return {wire for _, on, _ in self.steps for wire in on}

    def symbolic_angles(self) -> list[Symbolic]:
        angles = [angle for *_, own in self.steps for angle in own] + self.phases
        return [angle for angle in angles if isinstance(angle, Symbolic)]

    def at(self, sample: Sample) -> Side:
        """With numbers for its parameters. Stand-ins keep their unknown angles."""
        side = Side()
        side.phases = [sample.bound(phase) for phase in self.phases]
        for index, (name, on, angles) in enumerate(self.steps):
            values = [sample.bound(angle) for angle in angles] if angles else angles
            if index in self.numeric_gates:
                gate = self.numeric_gates[index].copy()
                gate.params = values
                side.add_operation(UnitaryGate(gate.to_matrix()), on)
            else:
                side.steps.append((name, on, values))
        return side

    def add_phase(self, phase: Any) -> None:
        self.phases.append(angle_of(phase))

    def add_standard(self, name: str, on: Sequence[int], values: Sequence[Any]) -> None:
        self.steps.append((name, on, [angle_of(value) for value in values]))

    def add_stand_in(self, operation: Hashable, on: Sequence[int]) -> None:
        for port, wire in enumerate(on):
            angles = [Symbolic(0.0, {Unknown(operation, port, axis): 1.0}) for axis in range(3)]
            self.steps.append(("u", (wire,), angles))

    def add_operation(self, operation: Any, on: Sequence[int]) -> None:
        """Adds nothing, and raises NoMatrixError, if it is opaque."""
        step_count, phase_count = len(self.steps), len(self.phases)
        try:
            self._unroll(operation, on)
        except NoMatrixError:
            del self.steps[step_count:], self.phases[phase_count:]
            self.numeric_gates = {i: g for i, g in self.numeric_gates.items() if i < step_count}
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
        definition = _definition(operation)
        if definition is None:
            self.numeric_gates[len(self.steps)] = operation
            self.add_standard(operation.name, on, operation.params)
            return
        self.add_phase(definition.global_phase)
        wires = dict(zip(definition.qubits, on, strict=True))
        for inner in definition.data:
            own = [wires[qubit] for qubit in inner.qubits]
            if inner.is_standard_gate():
                self.add_standard(inner.name, own, inner.params)
            elif inner.name not in PAUSES:
                self._unroll(inner.operation, own)


class Pair(NamedTuple):
    """The two sides of the circuits themselves, or of one body in them."""

    first: Side
    second: Side
    turns: float = 1  # how often it may run, which is infinite within a while loop

    def wires(self) -> list[int]:
        return sorted(self.first.wires() | self.second.wires())

    def at(self, sample: Sample) -> Pair:
        return Pair(self.first.at(sample), self.second.at(sample), self.turns)


def steepest_weights(sides: Iterable[Side]) -> dict[Hashable, float]:
    """The largest weight of each symbol."""
    steepest: dict[Hashable, float] = {}
    for angle in (angle for side in sides for angle in side.symbolic_angles()):
        for symbol, weight in angle.weights.items():
            steepest[symbol] = max(steepest.get(symbol, 0.0), abs(weight))
    return steepest


def _definition(operation: Any) -> QuantumCircuit | None:
    """None if it has a matrix only once its parameters are numbers."""
    if isinstance(operation, PermutationGate):
        return LinearFunction(operation).definition
    if isinstance(operation, Clifford):
        return operation.to_circuit()
    if isinstance(operation, AnnotatedOperation):
        circuit = QuantumCircuit(operation.num_qubits)
        circuit.append(operation, circuit.qubits)
        synthesis = HighLevelSynthesis(basis_gates=[*STANDARD], qubits_initially_zero=False)
        try:
            circuit = synthesis(circuit)
        except (QiskitError, TypeError) as error:  # as for a root of a gate with a parameter
            raise NoMatrixError from error
        if "annotated" not in circuit.count_ops():
            return circuit
    if not operation.num_clbits and getattr(operation, "definition", None) is not None:
        return operation.definition
    if not (isinstance(operation, Gate) and hasattr(operation, "__array__")):
        raise NoMatrixError
    return None if operation.is_parameterized() else UnitaryGate(operation.to_matrix()).definition


def elementary(steps: Sequence[Step]) -> Iterator[Step]:
    """The same up to global phase, in `CLIFFORDS` and `ROTATIONS` alone."""
    plain = {*CLIFFORDS, *ROTATIONS}
    for step in steps:
        name, on, angles = step
        if name in plain:
            yield step
            continue
        named = dict(zip(_PLACES, angles, strict=False))
        for inner, ports, forms in _expansion(name):
            values = [
                combined(form.constant, [(w, named[p]) for p, w in form.weights.items()])
                if isinstance(form, Symbolic)
                else form
                for form in forms
            ]
            yield inner, [on[port] for port in ports], values


@cache
def _expansion(name: str) -> list[Step]:
    """By Qiskit's definitions, with each angle's position as its symbol."""
    gate, side = STANDARD[name], Side()
    angles = [Parameter(str(place)) for place in _PLACES[: len(gate.params)]]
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
