"""Rules from Qiskit's templates, which are circuits equal to the identity."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from qiskit import QuantumCircuit

from qiskit_portmatch.graph import MOST_MATRIX_QUBITS, Symbols, Vocabulary, gate_kinds
from qiskit_portmatch.matching import Gates, read_gates
from qiskit_portmatch.rules._forms import RuleForm, rules_from_equations
from qiskit_portmatch.rules._generator import MOST_QUBITS, generate_rules
from qiskit_portmatch.rules._verify import phase_differences

MOST_GROWTH = 2


def rules_from_templates(
    templates: Iterable[QuantumCircuit], vocabulary: Vocabulary
) -> list[RuleForm]:
    """Each way to cut a template in two, and the commutations that bring its gates together."""
    equations: list[tuple[Gates, Gates]] = []
    for index, template in enumerate(templates):
        try:
            equations += _cuts(*_read(template, vocabulary))
        except ValueError as error:
            raise ValueError(f"template {index} is refused: {error}") from None
    rules = rules_from_equations(equations, vocabulary)
    rules = [rule for rule in rules if len(rule.right) <= len(rule.left) + MOST_GROWTH]
    kinds = sorted({gate[0] for sides in equations for side in sides for gate in side})
    # Gates of several angles would need more variables than the generator has.
    gates = [
        gate_kinds.PROTOTYPE[k]
        for k in kinds
        if k in gate_kinds.NAME and gate_kinds.SHAPE[k][1] <= 1
    ]
    if gates:
        qubits = min(MOST_QUBITS, 2 * max(gate.num_qubits for gate in gates) - 1)
        rules += generate_rules(gates, qubits, 2, 2, vocabulary, lambda _: None)
    return rules


def _read(template: QuantumCircuit, vocabulary: Vocabulary) -> tuple[Gates, Gates]:
    """Its gates, and the inverse of each."""
    symbols = Symbols()
    gates = read_gates(template, symbols, vocabulary)
    if template.num_qubits > MOST_MATRIX_QUBITS:
        raise ValueError(f"it has {template.num_qubits} qubits; the limit is {MOST_MATRIX_QUBITS}")
    if phase_differences([(gates, ())], vocabulary) == [None]:
        raise ValueError("it is not the identity")
    return gates, read_gates(template.inverse(), symbols, vocabulary)[::-1]


def _cuts(gates: Gates, inverses: Gates) -> Iterator[tuple[Gates, Gates]]:
    for start in range(len(gates)):
        ring, undone = ([*side[start:], *side[:start]] for side in (gates, inverses))
        for cut in range(1, len(ring) + 1):
            yield ring[:cut], undone[cut:][::-1]
