"""The recipes of the rule sets that come with the package."""

from __future__ import annotations

from collections.abc import Callable, Collection
from math import pi
from pathlib import Path
from typing import Any, NamedTuple

from qiskit.circuit.library import RZGate

from qiskit_portmatch.graph import Vocabulary
from qiskit_portmatch.rules._forms import RuleForm, shape_of
from qiskit_portmatch.rules._generator import generate_rules
from qiskit_portmatch.rules._marked_generator import marked_rules
from qiskit_portmatch.rules._tables import RuleTables, tables_of

FOLDER = Path(__file__).parent / "shipped"
QUARTER_TURNS = (RZGate(pi / 2), RZGate(-pi / 2), RZGate(pi))


class Run(NamedTuple):
    gates: tuple[Any, ...]
    qubits: int
    size: int


def _with_rz(gates: tuple[str, ...], size: int, fixed_size: int) -> list[Run]:
    """Rules for any angle, then those that hold at quarter turns only."""
    return [Run((*gates, "rz"), 3, size), Run((*gates, *QUARTER_TURNS), 2, fixed_size)]


RECIPES = {
    "nam": _with_rz(("h", "x", "cx"), 6, 5),
    "cx": _with_rz(("sx", "x", "cx"), 5, 5),
    "cz": _with_rz(("sx", "x", "cz"), 5, 5),
    "ecr": _with_rz(("sx", "x", "ecr"), 5, 5),
    "toffoli": [Run(("x", "cx", "ccx"), 4, 4)],
    "controlled": [Run(("x", "cx", "cz", "cp", "ccx", "ccz", "cswap"), 4, 3)],
}
MARKED = "outcomes"  # the set with start and readout marks
NAMES = (*RECIPES, MARKED)
_MARKED_PRICES = dict.fromkeys(("x", "z", "s", "sdg", "h"), 0) | dict.fromkeys(("cx", "cz"), 1)
_MARKED_PRICES |= {"rccx": 3, "ccx": 6, "ccz": 6, "cswap": 7}


def shipped_name_for(names: Collection[str | None]) -> str | None:
    """The set that suits a circuit with gates of these names, if any does."""
    if "sx" in names:
        return next((name for name in ("cz", "ecr") if name in names), "cx")
    return "nam" if "cx" in names and "rz" in names else None


def generate_shipped(name: str, report: Callable[[str], None]) -> RuleTables:
    vocabulary = Vocabulary()
    if name == MARKED:
        return tables_of(marked_rules(_MARKED_PRICES, 3), vocabulary)
    rules: list[RuleForm] = []
    for gates, qubits, size in RECIPES[name]:
        # A rule of the same shape as an earlier, more general one is a case of it.
        known = {(shape_of(rule.left), shape_of(rule.right)) for rule in rules}
        found = generate_rules(gates, qubits, size, 2, vocabulary, report)
        rules += [
            rule for rule in found if (shape_of(rule.left), shape_of(rule.right)) not in known
        ]
    return tables_of(rules, vocabulary)
