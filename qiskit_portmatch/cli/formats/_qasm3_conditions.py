"""Turns OpenQASM 3's expressions of bits into Qiskit's."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from qiskit_portmatch.cli.formats._qasm3_numbers import construct

# Gives a bit, a register, a variable or a constant for a name, with any index.
Resolve = Callable[[Any], Any]

_NAMES = ast.Identifier, ast.IndexExpression, ast.IndexedIdentifier
_UNARY = {"!": expr.logic_not, "~": expr.bit_not}
_BINARY = {
    **{"&&": expr.logic_and, "||": expr.logic_or},
    **{"&": expr.bit_and, "|": expr.bit_or, "^": expr.bit_xor},
    **{"==": expr.equal, "!=": expr.not_equal, "<<": expr.shift_left, ">>": expr.shift_right},
    **{"<": expr.less, "<=": expr.less_equal, ">": expr.greater, ">=": expr.greater_equal},
    **{"+": expr.add, "-": expr.sub, "*": expr.mul, "/": expr.div},
}


def condition(node: Any, resolve: Resolve) -> Any:
    value = expr.lift(classical(node, resolve))
    return simplified(value if value.type == types.Bool() else expr.cast(value, types.Bool()))


def simplified(test: Any) -> Any:
    """A bit or a register, and its value, if that says it all. OpenQASM 2 has no other kind."""
    if isinstance(test, tuple):
        return test
    if isinstance(bits := _bits_of(test), Clbit):
        return bits, True
    if isinstance(test, expr.Unary) and isinstance(bits := _bits_of(test.operand), Clbit):
        return bits, False
    if isinstance(test, expr.Binary) and test.op.name in ("EQUAL", "NOT_EQUAL"):
        for one, other in (test.left, test.right), (test.right, test.left):
            bits, is_equality = _bits_of(one), test.op.name == "EQUAL"
            if isinstance(other, expr.Value) and isinstance(bits, Clbit):
                return bits, bool(other.value) == is_equality
            if isinstance(other, expr.Value) and bits is not None and is_equality:
                return bits, other.value
    return test


def _bits_of(value: Any) -> Any:
    bits = value.var if isinstance(value, expr.Var) else None
    return bits if isinstance(bits, Clbit | ClassicalRegister) else None


def classical(node: Any, resolve: Resolve) -> Any:
    if isinstance(node, ast.IntegerLiteral | ast.BooleanLiteral | ast.BitstringLiteral):
        return node.value
    if isinstance(node, _NAMES):
        if isinstance(value := resolve(node), list):
            raise ValueError("a part of a register can only be tested by == against a number")
        return value
    if isinstance(node, ast.UnaryExpression) and node.op.name in _UNARY:
        return _UNARY[node.op.name](classical(node.expression, resolve))
    if isinstance(node, ast.BinaryExpression) and node.op.name == "==":
        for one, other in (node.lhs, node.rhs), (node.rhs, node.lhs):
            if isinstance(one, _NAMES) and isinstance(bits := resolve(one), list):
                return _bit_by_bit(bits, classical(other, resolve))
    if isinstance(node, ast.BinaryExpression) and node.op.name in _BINARY:
        left, right = classical(node.lhs, resolve), classical(node.rhs, resolve)
        return _BINARY[node.op.name](as_for(left, right), as_for(right, left))
    if isinstance(node, ast.Cast):
        return _cast(expr.lift(classical(node.argument, resolve)), node.type, resolve)
    raise ValueError(f"{construct(node)} is not supported in an expression of bits")


def _bit_by_bit(bits: list[Any], value: Any) -> Any:
    if not isinstance(value, int):
        raise ValueError("a part of a register can only be tested by == against a number")
    if value >> len(bits):
        return expr.lift(False)
    tests = [bit if value >> index & 1 else expr.logic_not(bit) for index, bit in enumerate(bits)]
    return reduce(expr.logic_and, tests)


def as_for(value: Any, other: Any) -> Any:
    """Beside one bit, 0 and 1 are false and true."""
    is_bit = not isinstance(other, int) and expr.lift(other).type == types.Bool()
    return bool(value) if is_bit and isinstance(value, int) and value in (0, 1) else value


def _cast(value: Any, kind: Any, resolve: Resolve) -> Any:
    size, width = getattr(kind, "size", None), getattr(value.type, "width", 1)
    size = None if size is None else classical(size, resolve)
    if isinstance(kind, ast.BoolType) or (isinstance(kind, ast.BitType) and size is None):
        return expr.cast(value, types.Bool())
    is_unsigned = isinstance(kind, ast.UintType | ast.BitType)
    if is_unsigned or (isinstance(kind, ast.IntType) and (size is None or size > width)):
        wanted = types.Uint(size or width)
        return value if value.type == wanted else expr.cast(value, wanted)
    raise ValueError(f"a cast to {construct(kind)} of that size is not supported")
