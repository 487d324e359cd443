"""An OpenQASM 3 subroutine's definition, and what every call needs to know of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from openqasm3 import ast

from qiskit_portmatch.cli.formats._qasm3_integers import Kind
from qiskit_portmatch.cli.formats._qasm3_numbers import Lookup, kind_of, number
from qiskit_portmatch.cli.formats._qasm3_survey import (
    assigned_in,
    base_name,
    called_in,
    last_statements,
    returns_in,
    with_returns_last,
)


class Subroutine:
    """Called, as numbers call it, it gives its value."""

    def __init__(self, node: Any, lookup: Lookup, evaluate: Callable[[Any, Lookup], Any]) -> None:
        self.name: str = node.name.name
        self.body, self._evaluate = with_returns_last(node.body), evaluate
        self.callees, self.assigned = called_in(self.body), assigned_in(self.body)
        self.arguments = [(one.name.name, _argument_kind(one, lookup)) for one in node.arguments]
        self.takes_qubits = any(kind.name == "qubit" for _, kind in self.arguments)
        self.kind = None if node.return_type is None else kind_of(node.return_type, lookup)
        self.last = {id(one) for one in last_statements(self.body)}
        returned = [one.expression for one in returns_in(self.body)]
        is_named = len(returned) == 1 and isinstance(returned[0], ast.Identifier)
        # The declaration of the variable that it returns, which can live in the caller's bits.
        self.result = next(
            (
                one
                for one in self.body
                if is_named
                and isinstance(one, ast.ClassicalDeclaration)
                and one.identifier.name == base_name(returned[0])
                and isinstance(one.type, ast.BitType)
            ),
            None,
        )

    def __call__(self, call: Any, lookup: Lookup) -> Any:
        return self._evaluate(call, lookup)


def _argument_kind(argument: Any, lookup: Lookup) -> Kind:
    if isinstance(argument, ast.ClassicalArgument):
        return kind_of(argument.type, lookup)
    return Kind("qubit", None if argument.size is None else number(argument.size, lookup, True))
