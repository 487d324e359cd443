"""Casts and comparisons of values that only a run can tell, in Qiskit's unsigned expressions."""

from __future__ import annotations

from functools import reduce
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from qiskit_portmatch.cli.formats._qasm3_integers import COMPARISONS, Kind, Sized

RELATIONS = {
    **{"==": expr.equal, "!=": expr.not_equal, "<": expr.less, "<=": expr.less_equal},
    **{">": expr.greater, ">=": expr.greater_equal},
}
_MIRRORED = str.maketrans("<>", "><")


class Signed(NamedTuple):
    """An `int[n]`, in two's complement."""

    bits: Any


def lifted(value: Any) -> Any:
    """Qiskit's expression for its bits. A list is a part of a register."""
    if isinstance(value, Signed):
        return lifted(value.bits)
    if isinstance(value, Sized) and value >= 0:
        return expr.lift(int(value), types.Uint(value.kind.width))
    if not isinstance(value, list):
        return expr.lift(value)
    wide = [expr.cast(bit, types.Uint(len(value))) for bit in value]
    shifted = [expr.shift_left(bit, place) if place else bit for place, bit in enumerate(wide)]
    return reduce(expr.bit_or, shifted)


def bit_count(value: Any) -> int:
    if isinstance(value, Signed):
        return bit_count(value.bits)
    return len(value) if isinstance(value, list) else getattr(expr.lift(value).type, "width", 1)


def clbits_in(value: Any) -> list[Clbit]:
    if isinstance(value, Signed):
        return clbits_in(value.bits)
    if isinstance(value, expr.Expr):
        return [bit for one in expr.iter_vars(value) for bit in clbits_in(one.var)]
    bits = value if isinstance(value, list | ClassicalRegister) else [value]
    return [bit for bit in bits if isinstance(bit, Clbit)]


def truth(value: Any) -> Any:
    if isinstance(value, Signed):
        return truth(value.bits)
    if isinstance(value, list):
        return reduce(expr.logic_or, value)
    if isinstance(value, int | float):
        return bool(value)
    return value if lifted(value).type == types.Bool() else expr.cast(value, types.Bool())


def cast(value: Any, kind: Kind) -> Any:
    if kind.is_real:
        raise ValueError(f"a cast to {kind} is not supported in an expression of bits")
    if kind.is_one_bit:
        return truth(value)
    own, is_signed = bit_count(value), isinstance(value, Signed)
    if is_signed and kind.width is None and kind.name != "int":
        raise ValueError(f"a cast of a signed value to {kind} needs a size")
    width, bits = kind.width or own, value.bits if is_signed else value
    if is_signed and width > own:
        bits = expr.sub(_resized(_raised(value), width), 2 ** (own - 1))
    elif width != own or not isinstance(bits, list | ClassicalRegister):
        bits = _resized(lifted(bits), width)
    has_sign = is_signed or (kind.width is not None and width <= own)
    return Signed(bits) if kind.name == "int" and has_sign else bits


def _resized(value: Any, width: int) -> Any:
    return value if value.type == types.Uint(width) else expr.cast(value, types.Uint(width))


def _offset(value: Any) -> int:
    return 2 ** (bit_count(value) - 1) if isinstance(value, Signed) else 0


def _raised(value: Any) -> Any:
    """The value plus its offset, which is never negative."""
    return expr.bit_xor(lifted(value), _offset(value)) if _offset(value) else lifted(value)


def compared(symbol: str, left: Any, right: Any) -> Any:
    """One side at most is a constant. If that settles it, the result is a `bool`."""
    if isinstance(left, int):
        return compared(symbol.translate(_MIRRORED), right, left)
    if isinstance(right, int):
        return _against(symbol, left, int(right))
    sides = [left, right]
    if _offset(left) == _offset(right) and symbol in ("==", "!="):
        values = [lifted(side) for side in sides]
    else:
        values = [_raised(side) for side in sides]
    if gap := _offset(left) - _offset(right):
        values = [_resized(value, 1 + max(map(bit_count, sides))) for value in values]
        values[gap > 0] = expr.add(values[gap > 0], abs(gap))
    elif symbol not in ("==", "!=") or len({value.type.kind for value in values}) > 1:
        values = [_resized(one, 1) if one.type == types.Bool() else one for one in values]
    return RELATIONS[symbol](*values)


def _against(symbol: str, value: Any, constant: int) -> Any:
    while isinstance(value, expr.Cast) and value.type != types.Bool():
        if bit_count(value) < bit_count(value.operand):
            break
        value = value.operand
    width, offset, is_equality = bit_count(value), _offset(value), symbol in ("==", "!=")
    if is_equality and 0 < offset <= constant < 2 * offset:
        constant -= 2 * offset  # the specification's examples mean the bits by it
    if not 0 <= constant + offset < 2**width:
        return COMPARISONS[symbol](0, constant)
    bits = value.bits if offset else value
    if is_equality and isinstance(bits, list):
        tests = [bit if constant >> at & 1 else expr.logic_not(bit) for at, bit in enumerate(bits)]
        are_equal = reduce(expr.logic_and, tests)
        return are_equal if symbol == "==" else expr.logic_not(are_equal)
    if not is_equality:
        return RELATIONS[symbol](_resized(_raised(value), width), constant + offset)
    is_one_bit = lifted(bits).type == types.Bool()
    return RELATIONS[symbol](bits, bool(constant) if is_one_bit else constant % 2**width)
