"""Turns OpenQASM 3's expressions of bits into Qiskit's."""

from __future__ import annotations

from typing import Any, Protocol

from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from qiskit_portmatch.cli.formats._qasm3_bits import (
    RELATIONS,
    Signed,
    bit_count,
    cast,
    compared,
    lifted,
    truth,
)
from qiskit_portmatch.cli.formats._qasm3_integers import Sized, as_kind, bits_at, width_of
from qiskit_portmatch.cli.formats._qasm3_numbers import (
    combined,
    constant,
    construct,
    kind_of,
    places_of,
    unary,
)

_UNARY = {"!": expr.logic_not, "~": expr.bit_not}
_LOGIC = {"&&": expr.logic_and, "||": expr.logic_or}
_BINARY = {
    **_LOGIC,
    **RELATIONS,
    **{"&": expr.bit_and, "|": expr.bit_or, "^": expr.bit_xor},
    **{"<<": expr.shift_left, ">>": expr.shift_right},
    **{"+": expr.add, "-": expr.sub, "*": expr.mul, "/": expr.div},
}


class Scope(Protocol):
    decides_constants: bool

    def lookup(self, name: str) -> Any: ...

    def value_named(self, name: str) -> Any: ...

    def bits_named(self, node: Any) -> Any:
        """Those of a register that an index means; None if it indexes something else."""

    def result_of(self, call: Any) -> Any: ...

    def value_without_effects(self, node: Any, where: str) -> Any: ...


def condition(value: Any) -> Any:
    return simplified(expr.lift(truth(value)))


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


def classical(node: Any, scope: Scope) -> Any:
    """A number if it is known when reading; else bits, `Signed` or one of Qiskit's expressions."""
    if isinstance(node, ast.Identifier):
        return scope.value_named(node.name)
    if isinstance(node, ast.IndexExpression):
        return _indexed(node, scope)
    if isinstance(node, ast.FunctionCall) and callable(scope.lookup(node.name.name)):
        return scope.result_of(node)
    if isinstance(node, ast.UnaryExpression):
        return _unary(node, classical(node.expression, scope), scope)
    if isinstance(node, ast.BinaryExpression):
        is_decided = node.op.name in _LOGIC and scope.decides_constants
        return _logic(node, scope) if is_decided else _binary(node, scope)
    if isinstance(node, ast.Cast):
        value, kind = classical(node.argument, scope), kind_of(node.type, scope.lookup)
        if not is_known(value) or not scope.decides_constants:
            return cast(value, kind)
        if not kind.is_real:
            return as_kind(value, kind)
    return constant(node, scope.lookup)


def is_known(value: Any) -> bool:
    return isinstance(value, int | float)


def _indexed(node: Any, scope: Scope) -> Any:
    if (bits := scope.bits_named(node)) is not None:
        return bits
    value = classical(node.collection, scope)
    is_one = isinstance(node.index, list) and not isinstance(node.index[0], ast.RangeDefinition)
    if is_one and not is_known(index := scope.value_without_effects(node.index[0], "an index")):
        return expr.index(lifted(value), _plain(index, node))
    if isinstance(value, int):
        return bits_at(value, places_of(node.index, width_of(value), scope.lookup))
    return part_of(value, places_of(node.index, bit_count(value), scope.lookup))


def part_of(value: Any, places: int | list[int]) -> Any:
    if isinstance(places, list):
        return [part_of(value, place) for place in places]
    bits = value.bits if isinstance(value, Signed) else value
    return bits[places] if isinstance(bits, list | ClassicalRegister) else expr.index(bits, places)


def _unary(node: Any, value: Any, scope: Scope) -> Any:
    if is_known(value) and (scope.decides_constants or node.op.name == "-"):
        return unary(node.op.name, value)
    if node.op.name not in _UNARY:
        raise ValueError(f"{construct(node)} is not supported in an expression of bits")
    if isinstance(value, Signed) and node.op.name == "~":
        return Signed(expr.bit_not(lifted(value)))
    return _UNARY[node.op.name](
        truth(value)
        if isinstance(value, Signed | list) and node.op.name == "!"
        else _plain(value, node)
    )


def _logic(node: Any, scope: Scope) -> Any:
    settling, left = node.op.name == "||", classical(node.lhs, scope)
    if is_known(left):
        return settling if bool(left) == settling else truth(classical(node.rhs, scope))
    right = scope.value_without_effects(node.rhs, f"the right side of {node.op.name!r}")
    if is_known(right):
        return settling if bool(right) == settling else truth(left)
    sides = [truth(one) if isinstance(one, Signed | list) else one for one in (left, right)]
    return _LOGIC[node.op.name](*sides)


def _binary(node: Any, scope: Scope) -> Any:
    symbol, left, right = node.op.name, classical(node.lhs, scope), classical(node.rhs, scope)
    if scope.decides_constants and is_known(left) and is_known(right):
        return combined(symbol, left, right, is_whole=True)
    if symbol not in _BINARY or isinstance(left, float) or isinstance(right, float):
        raise ValueError(f"{construct(node)} is not supported in this expression of bits")
    if scope.decides_constants and symbol in RELATIONS:
        return compared(symbol, left, right)
    if symbol in ("<<", ">>") and isinstance(left, Sized):
        left = lifted(left)
    left, right = _plain(left, node), _plain(right, node)
    return _BINARY[symbol](as_for(left, right), as_for(right, left))


def _plain(value: Any, node: Any) -> Any:
    if isinstance(value, Signed):
        raise ValueError(f"{construct(node)} is not supported on a signed value; cast it to `uint`")
    if isinstance(value, Sized):
        return int(value)
    return lifted(value) if isinstance(value, list) else value


def as_for(value: Any, other: Any) -> Any:
    """Beside one bit, 0 and 1 are false and true; beside several, it is the other way round."""
    if isinstance(other, int) or not isinstance(value, int):
        return value
    return bool(value) if expr.lift(other).type == types.Bool() and value in (0, 1) else int(value)
