"""One verified rewrite rule."""

from __future__ import annotations

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from qiskit_portmatch.graph import (
    MOST_MATRIX_QUBITS,
    AngleValue,
    Symbols,
    Vocabulary,
    gate_kinds,
    substituted,
)
from qiskit_portmatch.matching import (
    Gates,
    angles_of,
    binding_angles,
    normal_values,
    read_gates,
    symbols_in,
    wire_numbers,
)
from qiskit_portmatch.rules._conditions import AngleTest, Condition
from qiskit_portmatch.rules._forms import RuleForm, normal_sides
from qiskit_portmatch.rules._marks import check_marks, marks_of
from qiskit_portmatch.rules._verify import phase_differences


class Rule:
    """Says that `rhs` may stand wherever `lhs` does. It is verified when it is made.

    Args:
        lhs: A connected unitary circuit. Its parameters match any angle. A qubit may begin with a
            reset, which matches where it is zero, and end with a measurement, which matches where
            it is read. Such a rule applies only when outcomes are kept.
        rhs: A circuit on as many qubits, equal to `lhs` up to a global phase, or in its outcomes.
        name: What reports call the rule; by default, its gates.
        condition: Given the numbers that a match binds, by parameter, says whether the rule
            applies. Such a rule may hold at those angles only, and is then verified at each use.

    Raises:
        ValueError: If the sides differ, `lhs` is empty or disconnected, or `rhs` has an angle that
            `lhs` does not bind.
    """

    def __init__(
        self,
        lhs: QuantumCircuit,
        rhs: QuantumCircuit,
        *,
        name: str | None = None,
        condition: AngleTest | None = None,
    ) -> None:
        if condition is not None and not callable(condition):
            raise TypeError(f"condition must be a function, not {condition!r}")
        self._vocabulary = Vocabulary()
        self._name = name
        symbols = Symbols()
        try:
            left = read_gates(lhs, symbols, self._vocabulary, reads_marks=True)
            right = read_gates(rhs, symbols, self._vocabulary, reads_marks=True)
            if lhs.num_qubits != rhs.num_qubits:
                raise ValueError(f"its sides have {lhs.num_qubits} and {rhs.num_qubits} qubits")
            check_marks(left, right)
            sides = normal_sides(left, right)
            general_phase = _phase_between(*sides, self._vocabulary)
            if general_phase is None and not (condition and symbols.expressions):
                how = "in their outcomes" if marks_of(left) else "up to a global phase"
                raise ValueError(f"its sides are not equal {how}")
        except ValueError as error:
            called = name or " -> ".join(_gate_names(side) for side in (lhs, rhs))
            raise ValueError(f"the rule [{called}] is refused: {error}") from None
        self._form = RuleForm(*sides, general_phase or 0.0)
        self._condition = None
        if condition is not None:
            values = normal_values(left)
            parameters = {symbols.expressions[symbol]: values[symbol] for symbol in values}
            unproven = (self._form, self._vocabulary) if general_phase is None else None
            self._condition = Condition(condition, parameters, self, unproven)
        self._lhs, self._rhs = lhs.copy(), rhs.copy()
        phase = substituted(self._form.phase, binding_angles(left, self._form.left))
        self._phase = symbols.write(phase) + _own_phase(lhs) - _own_phase(rhs)

    @property
    def lhs(self) -> QuantumCircuit:
        return self._lhs.copy()

    @property
    def rhs(self) -> QuantumCircuit:
        return self._rhs.copy()

    @property
    def phase(self) -> Any:
        """The φ, a number or an expression, for which `lhs` = exp(iφ) `rhs`.

        None for a rule that holds at some angles only, or that keeps only the outcomes.
        """
        is_partial = marks_of(self._form.left) or (self._condition and self._condition.unproven)
        return None if is_partial else self._phase

    @property
    def name(self) -> str:
        return self._name or describe(self._form, self._vocabulary)

    def __eq__(self, other: object) -> bool:
        """Equal rules make the same rewrite, whatever they and their angles are called."""
        if not isinstance(other, Rule):
            return NotImplemented
        kinds = [self._vocabulary.find(gate) for gate in other._vocabulary.gates]
        is_alike = self._form[:2] == other._form[:2] and self._condition is other._condition
        return is_alike and kinds == list(self._vocabulary.shapes())

    def __hash__(self) -> int:
        return hash(self._form[:2])

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"


def rule_from_form(form: RuleForm, vocabulary: Vocabulary, name: str | None) -> Rule:
    symbols = _named_symbols(form)
    read = sorted(wire for kind, wire in marks_of(form.left) if kind == gate_kinds.READOUT)
    sides = [QuantumCircuit(len(wire_numbers(form.left)), len(read)) for _ in range(2)]
    for circuit, gates in zip(sides, (form.left, form.right), strict=True):
        for kind, wires, angles in gates:
            if kind == gate_kinds.START:
                circuit.reset(wires)
            elif kind == gate_kinds.READOUT:
                circuit.measure(wires, read.index(wires[0]))
            else:
                circuit.append(vocabulary.make(kind, [*map(symbols.write, angles)]), wires)
    return Rule(*sides, name=name)


def describe(form: RuleForm, vocabulary: Vocabulary) -> str:
    """The rule on one line, as in `h 0; h 0 -> nothing`."""
    symbols = _named_symbols(form)

    def text(kind: int, wires: Any, angles: Any) -> str:
        values = [symbols.write(angle) for angle in angles]
        listed = ",".join(
            f"{value:.4g}" if isinstance(value, float) else str(value) for value in values
        )
        return f"{vocabulary.name(kind)}{listed and f'({listed})'} {','.join(map(str, wires))}"

    sides = ("; ".join(text(*gate) for gate in side) for side in (form.left, form.right))
    return " -> ".join(side or "nothing" for side in sides)


def _named_symbols(form: RuleForm) -> Symbols:
    symbols = Symbols()
    for index in sorted(symbols_in(angles_of(form.left))):
        symbols.read(Parameter(f"θ{index}"))
    return symbols


def _phase_between(left: Gates, right: Gates, vocabulary: Vocabulary) -> AngleValue | None:
    width = len(wire_numbers(left))
    if width > MOST_MATRIX_QUBITS:
        raise ValueError(f"it acts on {width} qubits; the limit is {MOST_MATRIX_QUBITS}")
    return phase_differences([(left, right)], vocabulary)[0]


def _own_phase(circuit: QuantumCircuit) -> Any:
    gates = (gate for gate in circuit.data if gate.name == "global_phase")
    return sum((gate.params[0] for gate in gates), circuit.global_phase)


def _gate_names(circuit: QuantumCircuit) -> str:
    return " ".join(gate.name for gate in getattr(circuit, "data", [])[:8]) or "nothing"
