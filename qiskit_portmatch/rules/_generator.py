"""Generates the rules of a gate set: enumerate, fingerprint, prune, verify."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, permutations, product
from typing import Any

from qiskit.circuit import Gate, Instruction, ParameterExpression

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch.graph import AngleValue, GateRecord, Linear, Symbols, Vocabulary, gate_kinds
from qiskit_portmatch.matching import GLOBAL_PHASE, Gates, symbols_in
from qiskit_portmatch.rules._enumeration import Enumeration
from qiskit_portmatch.rules._forms import RuleForm, layered, rules_from_equations

MOST_QUBITS = 5
MOST_SIZE = 32
MOST_VARIABLES = 4
MOST_LETTERS = 2000


def gates_of(source: Any) -> list[Any]:
    """The gates of a `Target`, which this layer knows by its `operations` alone, or of a list."""
    if isinstance(source, str):
        raise TypeError(f"expected a list of gates or a Target, not the string {source!r}")
    if not hasattr(source, "operations"):
        return list(source)
    gates = [gate for gate in source.operations if isinstance(gate, Gate) and gate.name != "id"]
    return sorted(gates, key=lambda gate: gate.name)


@collector_paused()
def generate_rules(
    gates: Iterable[Any],
    qubits: int,
    size: int,
    variables: int,
    vocabulary: Vocabulary,
    report: Callable[[str], None],
) -> list[RuleForm]:
    for name, value, least, most in (
        ("qubits", qubits, 1, MOST_QUBITS),
        ("size", size, 1, MOST_SIZE),
        ("variables", variables, 1, MOST_VARIABLES),
    ):
        if not (isinstance(value, int) and least <= value <= most):
            raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    letters = list(dict.fromkeys(_letters(gates, qubits, variables, vocabulary)))
    if not letters:
        raise ValueError(f"none of the gates fits on {qubits} qubits with {variables} variables")
    if len(letters) > MOST_LETTERS:
        raise ValueError(
            f"the request is too large: about {float(len(letters)) ** size:.0e} circuits from "
            f"{len(letters)} placed gates; ask for fewer qubits, variables or kinds of gate"
        )
    found = Enumeration(letters, qubits, variables, vocabulary).equations(size, report)
    equations = [equation for equation in found if not _is_padded(*equation)]
    report(f"verifying {len(equations):,} equations")
    return rules_from_equations(equations, vocabulary)


def _letters(
    gates: Iterable[Any], qubits: int, variables: int, vocabulary: Vocabulary
) -> Iterator[GateRecord]:
    sums = [Linear(0.0, ((i, 1.0), (j, 1.0))) for i, j in combinations(range(variables), 2)]
    signed = [Linear(0.0, ((i, sign),)) for sign in (1.0, -1.0) for i in range(variables)]
    # Narrow gates first: a class is then represented by a circuit that starts with few wide ones.
    for gate in sorted(map(_as_gate, gates), key=lambda gate: gate.num_qubits):
        kind = _kind(gate, vocabulary)
        values = gate.params[: vocabulary.angle_count(kind)]
        choices = [[*signed, *sums] if _is_free(value) else [_fixed(value)] for value in values]
        for wires in permutations(range(qubits), gate.num_qubits) if kind != GLOBAL_PHASE else ():
            for angles in product(*choices):
                if len(symbols_in(angles)) == sum(len(symbols_in([angle])) for angle in angles):
                    yield from layered([(kind, wires, angles)], range(qubits))


def _as_gate(gate: Any) -> Instruction:
    if isinstance(gate, str):
        if gate not in gate_kinds.KIND:
            raise ValueError(f"{gate!r} is not a standard gate; pass a custom gate as an object")
        return gate_kinds.PROTOTYPE[gate_kinds.KIND[gate]]
    if not isinstance(gate, Instruction):
        raise TypeError(f"expected a gate or its name, not {gate!r}")
    return gate


def _kind(gate: Instruction, vocabulary: Vocabulary) -> int:
    kind = gate_kinds.KIND.get(gate.name)
    if kind is not None and gate.base_class is gate_kinds.PROTOTYPE[kind].base_class:
        return kind
    return vocabulary.learn(gate)


def _is_free(value: Any) -> bool:
    return isinstance(value, ParameterExpression) and bool(value.parameters)


def _fixed(value: Any) -> AngleValue:
    angle = Symbols().read(value)
    if angle is None:
        raise ValueError(f"the angle {value!r} is too large or not finite")
    return angle


def _is_padded(first: Gates, second: Gates) -> bool:
    """Whether both sides start or end with the same gate, so that a smaller equation implies it."""
    return not (
        _sources(first).isdisjoint(_sources(second))
        and _sources(first[::-1]).isdisjoint(_sources(second[::-1]))
    )


def _sources(gates: Gates) -> set[GateRecord]:
    busy: set[int] = set()
    sources = set()
    for gate in gates:
        if busy.isdisjoint(gate[1]):
            sources.add(gate)
        busy.update(gate[1])
    return sources
