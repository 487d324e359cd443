"""Works out OpenQASM 3's numbers and angles."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ParameterExpression

from qiskit_portmatch.cli.formats._qasm3_angles import MOST_BITS, Angle, angle_arithmetic, as_angle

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


def names_in(node: Any) -> set[str]:
    if isinstance(node, ast.Identifier):
        return {node.name}
    inner = vars(node).values() if isinstance(node, ast.QASMNode) else node
    return set().union(*(names_in(one) for one in inner if isinstance(one, list | ast.QASMNode)))


def number(node: Any, lookup: Lookup, is_whole: bool = False) -> Any:
    """An int, a float or a `ParameterExpression`. Only a whole number may be rounded down."""
    value = _evaluated(node, lookup, is_whole)
    if is_whole and not isinstance(value, int):
        given = ", not an `angle`" if isinstance(value, Angle) else ""
        raise ValueError(f"a constant whole number is needed here{given}")
    return _checked(_real(value))


def gate_angle(node: Any, lookup: Lookup, is_periodic: bool) -> Any:
    """In radians. Args: is_periodic: Whether whole turns may stay in it."""
    value = _evaluated(node, lookup, False)
    return _checked(value.unwrapped() if is_periodic and isinstance(value, Angle) else _real(value))


def angle_bits(kind: ast.AngleType, lookup: Lookup) -> int | None:
    bits: int | None = None if kind.size is None else number(kind.size, lookup, True)
    if bits is not None and not 0 < bits <= MOST_BITS:
        raise ValueError(f"an `angle` has from 1 to {MOST_BITS:,} bits")
    return bits


def angle(kind: ast.AngleType, node: Any, lookup: Lookup) -> Angle:
    bits = angle_bits(kind, lookup)
    try:
        value = as_angle(_evaluated(node, lookup, False), bits)
    except (OverflowError, ValueError) as error:
        raise ValueError(f"{'' if '`angle' in str(error) else 'in an `angle`, '}{error}") from None
    _checked(value.unwrapped())
    return value


def _evaluated(node: Any, lookup: Lookup, is_whole: bool) -> Any:
    try:
        return _value(node, lookup, is_whole)
    except (OverflowError, ZeroDivisionError) as error:
        raise ValueError(f"a number is not finite: {error.args[-1]}") from None


def _real(value: Any) -> Any:
    return value.radians() if isinstance(value, Angle) else value


def _checked(value: Any) -> Any:
    if isinstance(value, ParameterExpression) and len(str(value)) > MOST_EXPRESSION:
        raise ValueError(f"an angle grows to over {MOST_EXPRESSION:,} letters")
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f"the number {value} is not finite and real")
    return value


def _value(node: Any, lookup: Lookup, is_whole: bool) -> Any:
    if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral):
        return node.value
    if isinstance(node, ast.Identifier):
        if not isinstance(value := lookup(node.name), int | float | ParameterExpression | Angle):
            raise ValueError(f"{node.name!r} is not a constant or an input that angles can use")
        if isinstance(value, Angle) and value.value is None:
            raise ValueError(f"the `angle` {node.name!r} is declared with no value")
        return value
    if isinstance(node, ast.UnaryExpression) and node.op.name == "-":
        value = _value(node.expression, lookup, is_whole)
        return angle_arithmetic("*", value, -1) if isinstance(value, Angle) else -value
    if isinstance(node, ast.BinaryExpression) and node.op.name in (*_ARITHMETIC, "/", "**"):
        left, right = _value(node.lhs, lookup, is_whole), _value(node.rhs, lookup, is_whole)
        return _combined(node.op.name, left, right, is_whole)
    if isinstance(node, ast.Cast) and isinstance(node.type, ast.FloatType):
        return 1.0 * _real(_value(node.argument, lookup, False))
    if isinstance(node, ast.Cast) and isinstance(node.type, ast.AngleType):
        return angle(node.type, node.argument, lookup)
    name = node.name.name if isinstance(node, ast.FunctionCall) else None
    if name in (*_FUNCTIONS, "sqrt") and len(node.arguments) == 1:
        value = _real(_value(node.arguments[0], lookup, False))
        if name == "sqrt":
            return value**0.5
        function, method = _FUNCTIONS[name]
        is_symbolic = isinstance(value, ParameterExpression)
        return getattr(value, method)() if is_symbolic else getattr(math, function)(value)
    has_angle = any(isinstance(lookup(word), Angle) for word in names_in(node))
    where = "on an `angle`" if has_angle else "in a number"
    raise ValueError(f"{construct(node)} is not supported {where}")


def _combined(symbol: str, left: Any, right: Any, is_whole: bool) -> Any:
    if isinstance(left, Angle) or isinstance(right, Angle):
        return angle_arithmetic(symbol, left, right)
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
