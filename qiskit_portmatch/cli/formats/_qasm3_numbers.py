"""Works out OpenQASM 3's numbers and angles."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ParameterExpression

from qiskit_portmatch.cli.formats._qasm3_angles import MOST_BITS, Angle, angle_arithmetic, as_angle
from qiskit_portmatch.cli.formats._qasm3_integers import (
    BITWISE,
    COMPARISONS,
    MOST_WIDTH,
    Kind,
    Sized,
    as_kind,
    bits_at,
    bitwise,
    count_of_ones,
    inverted,
    rotated_left,
    width_of,
)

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
SYMBOLIC_FUNCTIONS = (*_FUNCTIONS, "sqrt")
# Each takes this many constants, of this type.
_CONSTANT_FUNCTIONS: dict[str, tuple[Callable[..., Any], int, Any]] = {
    "floor": (math.floor, 1, int | float),
    "ceiling": (math.ceil, 1, int | float),
    "mod": (operator.mod, 2, int | float),
    "popcount": (count_of_ones, 1, int),
    "rotl": (rotated_left, 2, int),
    "rotr": (lambda value, distance: rotated_left(value, -distance), 2, int),
}
_KINDS = {
    **{ast.BitType: "bit", ast.BoolType: "bool", ast.IntType: "int", ast.UintType: "uint"},
    **{ast.FloatType: "float", ast.AngleType: "angle"},
}


def construct(node: Any) -> str:
    """What a node is, in words."""
    if isinstance(node, ast.UnaryExpression | ast.BinaryExpression):
        return f"the operator {node.op.name!r}"
    if isinstance(node, ast.FunctionCall):
        return f"the function {node.name.name!r}"
    keywords = {ast.CalibrationDefinition: "defcal"}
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


def constant(node: Any, lookup: Lookup) -> Any:
    """A float, or a whole number that keeps its type."""
    if not isinstance(value := _evaluated(node, lookup, True), int | float):
        raise ValueError("only bits and constants are supported in an expression of bits")
    return _checked(value)


def kind_of(node: Any, lookup: Lookup) -> Kind:
    if type(node) not in _KINDS:
        raise ValueError(f"a value of {construct(node)} is not supported")
    name, size = _KINDS[type(node)], getattr(node, "size", None)
    width = None if size is None else number(size, lookup, True)
    if width is not None and name != "angle" and not 0 < width <= MOST_WIDTH:
        raise ValueError(f"a value of the type `{name}` has from 1 to {MOST_WIDTH:,} bits")
    return Kind(name, width)


def places_of(index: Any, width: int, lookup: Lookup) -> int | list[int]:
    """Which of so many bits an index means."""

    def place(node: Any) -> int:
        if not -width <= (given := number(node, lookup, True)) < width:
            raise ValueError("an index is out of range")
        return given % width

    if isinstance(index, ast.DiscreteSet):
        return [place(one) for one in index.values]
    if len(index) != 1:
        raise ValueError("an index has one dimension")
    if not isinstance(span := index[0], ast.RangeDefinition):
        return place(span)
    step = step_of(span, lookup)
    first, last = (0, width - 1) if step > 0 else (width - 1, 0)
    first = first if span.start is None else place(span.start)
    last = last if span.end is None else place(span.end)
    if not (places := list(range(first, last + (1 if step > 0 else -1), step))):
        raise ValueError("an operand holds no bits")
    return places


def step_of(span: ast.RangeDefinition, lookup: Lookup) -> int:
    if not (step := 1 if span.step is None else number(span.step, lookup, True)):
        raise ValueError("a range has a step of 0")
    return step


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
    if isinstance(value, bool | Sized):
        return int(value)
    return value.radians() if isinstance(value, Angle) else value


def _checked(value: Any) -> Any:
    if isinstance(value, ParameterExpression) and len(str(value)) > MOST_EXPRESSION:
        raise ValueError(f"an angle grows to over {MOST_EXPRESSION:,} letters")
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f"the number {value} is not finite and real")
    return value


def _value(node: Any, lookup: Lookup, is_whole: bool) -> Any:
    if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral | ast.BooleanLiteral):
        return node.value
    if isinstance(node, ast.BitstringLiteral):
        return as_kind(node.value, Kind("bit", node.width))
    if isinstance(node, ast.Identifier):
        if not isinstance(value := lookup(node.name), int | float | ParameterExpression | Angle):
            wider = "" if is_whole else " or an input that angles can use"
            raise ValueError(f"{node.name!r} is not a constant{wider}")
        if isinstance(value, Angle) and value.value is None:
            raise ValueError(f"the `angle` {node.name!r} is declared with no value")
        return value
    if isinstance(node, ast.UnaryExpression):
        return unary(node.op.name, _value(node.expression, lookup, is_whole))
    if isinstance(node, ast.BinaryExpression):
        left = _value(node.lhs, lookup, is_whole)
        if node.op.name not in ("&&", "||"):
            return combined(node.op.name, left, _value(node.rhs, lookup, is_whole), is_whole)
        is_settled = bool(_known(left, node)) == (node.op.name == "||")
        return bool(left if is_settled else _known(_value(node.rhs, lookup, is_whole), node))
    if isinstance(node, ast.Cast):
        return _cast(node, lookup)
    if isinstance(node, ast.IndexExpression):
        value = _known(_value(node.collection, lookup, True), node, int)
        return bits_at(value, places_of(node.index, width_of(value), lookup))
    if isinstance(node, ast.FunctionCall):
        return _called(node, lookup)
    raise ValueError(f"{construct(node)} is not supported in a number")


def _known(value: Any, node: Any, wanted: Any = int | float) -> Any:
    if isinstance(value, Angle):
        raise ValueError(f"{construct(node)} is not supported on an `angle`")
    if not isinstance(value, wanted):
        what = "whole number" if wanted is int else "number"
        raise ValueError(f"{construct(node)} needs a constant {what}")
    return value


def _cast(node: Any, lookup: Lookup) -> Any:
    if isinstance(node.type, ast.AngleType):
        return angle(node.type, node.argument, lookup)
    kind = kind_of(node.type, lookup)
    value = _value(node.argument, lookup, not kind.is_real)
    return 1.0 * _real(value) if kind.is_real else as_kind(_known(value, node), kind)


def _called(node: Any, lookup: Lookup) -> Any:
    name = node.name.name
    if callable(subroutine := lookup(name)):
        return subroutine(node, lookup)
    function, count, wanted = _CONSTANT_FUNCTIONS.get(name, (None, 1, None))
    if function is None and name not in SYMBOLIC_FUNCTIONS:
        raise ValueError(f"{construct(node)} is not defined")
    if len(node.arguments) != count:
        raise ValueError(f"{construct(node)} takes {count} arguments, not {len(node.arguments)}")
    values = [_value(one, lookup, wanted is int) for one in node.arguments]
    if function is not None:
        return function(*(_known(value, node, wanted) for value in values))
    value = _real(values[0])
    if name == "sqrt":
        return value**0.5
    in_math, method = _FUNCTIONS[name]
    is_symbolic = isinstance(value, ParameterExpression)
    return getattr(value, method)() if is_symbolic else getattr(math, in_math)(value)


def unary(symbol: str, value: Any) -> Any:
    if symbol == "-":
        return angle_arithmetic("*", value, -1) if isinstance(value, Angle) else -value
    if not isinstance(value, int | float):
        raise ValueError(f"the operator {symbol!r} needs a constant number")
    return not value if symbol == "!" else inverted(value)


def combined(symbol: str, left: Any, right: Any, is_whole: bool) -> Any:
    has_angle = isinstance(left, Angle) or isinstance(right, Angle)
    if symbol in COMPARISONS or symbol in BITWISE:
        if has_angle or not (isinstance(left, int | float) and isinstance(right, int | float)):
            where = "an `angle`" if has_angle else "an input"
            raise ValueError(f"the operator {symbol!r} is not supported on {where}")
        if symbol in COMPARISONS:
            return COMPARISONS[symbol](left, right)
        return _within_limit(bitwise(symbol, left, right))
    left, right = (one if isinstance(one, Angle) else _real(one) for one in (left, right))
    if has_angle:
        return angle_arithmetic(symbol, left, right)
    if isinstance(left, ParameterExpression) or isinstance(right, ParameterExpression):
        # Qiskit writes a large float as a whole number, and takes none so large.
        left, right = (
            float(one) if isinstance(one, int) and abs(one) > 2**53 else one
            for one in (left, right)
        )
    are_whole = isinstance(left, int) and isinstance(right, int)
    if symbol in ("/", "%") and isinstance(right, int | float) and not right:
        raise ValueError("a number is not finite: division by zero")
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
    return _within_limit(value)


def _within_limit(value: Any) -> Any:
    if type(value) is int and abs(value) > MOST_INTEGER:
        raise ValueError("a whole number grows to over 64 bits")
    return value
