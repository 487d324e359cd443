"""The bits and variables of one branch of a run, and the values of expressions in them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from qiskit_portmatch.verification._verdicts import UndecidedError

Memory = dict[Hashable, int]  # by the number of a bit, or by a variable; never changed in place
Bits = Mapping[Clbit, int]  # the number of each bit of a body, in the whole circuit

_OPERATORS: dict[str, Callable[..., Any]] = {
    "BIT_NOT": operator.invert,
    "LOGIC_NOT": operator.not_,
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "LOGIC_AND": operator.and_,
    "LOGIC_OR": operator.or_,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": lambda value, places: value << min(places, 2**16),
    "SHIFT_RIGHT": operator.rshift,
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
}


def value_of(node: Any, memory: Memory, bits: Bits) -> int:
    def inner(operand: Any) -> int:
        return value_of(operand, memory, bits)

    if node.type.kind not in (types.Bool, types.Uint):
        raise UndecidedError("only bits and whole numbers can be followed through a run")
    if isinstance(node, expr.Value):
        value = int(node.value)
    elif isinstance(node, expr.Var):
        if node.standalone and node not in memory:
            raise UndecidedError(f"the variable {node.name!r} has no known value")
        places = enumerate(places_of(node, bits))
        value = sum(memory.get(place, 0) << index for index, place in places)
    elif isinstance(node, expr.Cast):
        value = bool(inner(node.operand)) if node.type.kind is types.Bool else inner(node.operand)
    elif isinstance(node, expr.Index):
        value = inner(node.target) >> inner(node.index)
    elif node.op.name in _OPERATORS:
        value = _OPERATORS[node.op.name](*map(inner, _operands(node)))
    else:
        raise UndecidedError(f"the operator {node.op.name} cannot be followed through a run")
    return value & ((1 << int(getattr(node.type, "width", 1))) - 1)


def stored(target: Any, value: int, memory: Memory, bits: Bits) -> Memory:
    if isinstance(target, expr.Index):
        index, old = value_of(target.index, memory, bits), value_of(target.target, memory, bits)
        return stored(target.target, old & ~(1 << index) | value << index, memory, bits)
    if target.standalone:
        return memory | {target: value}
    return memory | {place: value >> i & 1 for i, place in enumerate(places_of(target, bits))}


def places_of(variable: Any, bits: Bits) -> list[Hashable]:
    """Its keys in a memory, the lowest bit first."""
    if isinstance(variable.var, ClassicalRegister):
        return [bits[bit] for bit in variable.var]
    return [variable if variable.standalone else bits[variable.var]]


def _operands(node: Any) -> tuple[Any, ...]:
    return (node.operand,) if isinstance(node, expr.Unary) else (node.left, node.right)
