"""Works out OpenQASM 3's numbers and angles."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ParameterExpression

MOST_INTEGER = 2**64
MOST_EXPRESSION = 10_000  # letters

Lookup = Callable[[str], Any]

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod}
# Each one's name in `math`, and as a method of Qiskit's expressions.
_FUNCTIONS = {
    **{name: (name, name) for name in ("sin", "cos", "tan", "exp", "log")},
    **{f"arc{name}": (f"a{name}", f"arc{name}") for name in ("sin", "cos", "tan")},
    **{f"a{name}": (f"a{name}", f"arc{name}") for name in ("sin", "cos", "tan")},
    "ln": ("log", "log"),
    "abs": ("fabs", "abs"),
}


def construct(node: Any) -> str:
    """What a node is, in words."""
    if isinstance(node, ast.UnaryExpression | ast.BinaryExpression):
        return f"the operator {node.op.name!r}"
    if isinstance(node, ast.FunctionCall):
        return f"the function {node.name.name!r}"
    keywords = {ast.SubroutineDefinition: "def", ast.CalibrationDefinition: "defcal"}
    words = "".join(f" {c.lower()}" if c.isupper() else c for c in type(node).__name__)
    return f"the{words}" + (f" ({keywords[type(node)]!r})" if type(node) in keywords else "")


def number(node: Any, lookup: Lookup, is_whole: bool = False) -> Any:
    """An int, a float or a `ParameterExpression`. Only a whole number may be rounded down."""
    try:
        value = _value(node, lookup, is_whole)
    except (OverflowError, ZeroDivisionError) as error:
        raise ValueError(f"a number is not finite: {error.args[-1]}") from None
    if isinstance(value, ParameterExpression) and len(str(value)) > MOST_EXPRESSION:
        raise ValueError(f"an angle grows to over {MOST_EXPRESSION:,} letters")
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f"the number {value} is not finite and real")
    if is_whole and not isinstance(value, int):
        raise ValueError("a constant whole number is needed here")
    return value


def _value(node: Any, lookup: Lookup, is_whole: bool) -> Any:
    if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral):
        return node.value
    if isinstance(node, ast.Identifier):
        if not isinstance(value := lookup(node.name), int | float | ParameterExpression):
            raise ValueError(f"{node.name!r} is not a constant or an input that angles can use")
        return value
    if isinstance(node, ast.UnaryExpression) and node.op.name == "-":
        return -_value(node.expression, lookup, is_whole)
    if isinstance(node, ast.BinaryExpression) and node.op.name in (*_ARITHMETIC, "/", "**"):
        left, right = _value(node.lhs, lookup, is_whole), _value(node.rhs, lookup, is_whole)
        return _combined(node.op.name, left, right, is_whole)
    if isinstance(node, ast.Cast) and isinstance(node.type, ast.FloatType):
        return 1.0 * _value(node.argument, lookup, False)
    name = node.name.name if isinstance(node, ast.FunctionCall) else None
    if name in (*_FUNCTIONS, "sqrt") and len(node.arguments) == 1:
        value = _value(node.arguments[0], lookup, False)
        if name == "sqrt":
            return value**0.5
        function, method = _FUNCTIONS[name]
        is_symbolic = isinstance(value, ParameterExpression)
        return getattr(value, method)() if is_symbolic else getattr(math, function)(value)
    raise ValueError(f"{construct(node)} is not supported in a number")


def _combined(symbol: str, left: Any, right: Any, is_whole: bool) -> Any:
    are_whole = isinstance(left, int) and isinstance(right, int)
    if symbol == "**":
        is_exact = are_whole and 0 <= right <= MOST_INTEGER.bit_length()
        value = (left if is_exact else 1.0 * left) ** right
    elif symbol != "/":
        value = _ARITHMETIC[symbol](left, right)
    elif not are_whole:
        value = left / right
    elif left % right and not is_whole:
        raise ValueError(
            f"{left}/{right} divides whole numbers, which some tools round down and others do not; "
            f"write {left}.0/{right}"
        )
    else:
        value = left // right
    if isinstance(value, int) and abs(value) > MOST_INTEGER:
        raise ValueError("a whole number grows to over 64 bits")
    return value
