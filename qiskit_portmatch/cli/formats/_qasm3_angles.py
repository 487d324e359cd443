"""OpenQASM 3's type `angle`, which lies in [0, 2 pi) and may have a fixed number of bits."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from fractions import Fraction
from math import floor, isfinite, pi, tau
from typing import Any

from qiskit.circuit import ParameterExpression

MOST_BITS = 1024
FINE_BITS = 32  # from here on, the rounding of an unbound angle is too small to matter
SLACK = 1e-12  # a float this far under a whole turn is the whole turn
UNBOUND_SLACK = 1e-8  # wider, for the rounding of whatever sum an unbound angle is
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(frozen=True)
class Angle:
    value: Any  # a `Fraction` of a turn if sized and constant; else radians, or None if unset
    bits: int | None
    may_overflow: bool = False  # only an unbound one, which is wrapped as late as possible

    @property
    def is_unbound(self) -> bool:
        return isinstance(self.value, ParameterExpression)

    def unwrapped(self) -> Any:
        """In radians, give or take whole turns."""
        return tau * self.value if isinstance(self.value, Fraction) else self.value

    def radians(self) -> Any:
        if not self.may_overflow:
            return self.unwrapped()
        # Qiskit's expressions have no remainder, but the tangent has a period.
        middle = pi - UNBOUND_SLACK
        return middle + 2 * ((self.value - middle) / 2).tan().arctan()


def as_angle(value: Any, bits: int | None) -> Angle:
    """The nearest angle of that size to a number or an angle; a tie goes to the even one."""
    given = value if isinstance(value, Angle) else Angle(value, None, may_overflow=True)
    if given.is_unbound:
        if bits is not None and (given.bits is None or bits < given.bits):
            _check_rounding(bits)
        return Angle(given.value, bits, given.may_overflow)
    radians = given.unwrapped()
    if isinstance(radians, complex) or not isfinite(radians):
        raise ValueError(f"an `angle` cannot be {radians}")
    if bits is None:
        return Angle(0.0 if radians % tau > tau - SLACK else radians % tau, None)
    turns = given.value if isinstance(given.value, Fraction) else Fraction(radians % tau / tau)
    return Angle(Fraction(round(turns * 2**bits), 2**bits) % 1, bits)


def angle_arithmetic(symbol: str, left: Any, right: Any) -> Any:
    """One operand at least is an `Angle`."""
    if symbol in ("+", "-"):
        return _sum(symbol, *_of_one_size(left, right))
    if symbol == "*" and not isinstance(left, Angle):
        left, right = right, left
    if symbol == "/" and isinstance(left, Angle) and isinstance(right, Angle):
        return _ratio(*_of_one_size(left, right))
    if symbol not in _OPERATORS or isinstance(right, Angle):
        raise ValueError(f"the operator {symbol!r} is not supported with an `angle` there")
    if isinstance(right, float | complex):
        return _scaled(symbol, left, right)
    return _product(left, right) if symbol == "*" else _quotient(left, right)


def _of_one_size(*operands: Any) -> list[Angle]:
    sizes = [one.bits for one in operands if isinstance(one, Angle)]
    bits = None if None in sizes else max(size or 0 for size in sizes)
    return [as_angle(one, bits) for one in operands]


def _sum(symbol: str, left: Angle, right: Angle) -> Angle:
    if isinstance(left.value, Fraction) and isinstance(right.value, Fraction):
        return Angle(_OPERATORS[symbol](left.value, right.value) % 1, left.bits)
    return _wrapped(_OPERATORS[symbol](left.unwrapped(), right.unwrapped()), left.bits)


def _product(angle: Angle, times: Any) -> Angle:
    if isinstance(angle.value, Fraction) and isinstance(times, int):
        return Angle(angle.value * times % 1, angle.bits)
    radians = angle.unwrapped() if isinstance(times, int) else angle.radians()
    return _wrapped(radians * times, angle.bits)


def _wrapped(radians: Any, bits: int | None) -> Angle:
    is_unbound = isinstance(radians, ParameterExpression)
    return Angle(radians, bits, may_overflow=True) if is_unbound else as_angle(radians, bits)


def _quotient(angle: Angle, parts: Any) -> Angle:
    if isinstance(parts, int) and parts < 1:
        raise ValueError(f"an `angle` cannot be divided by {parts}")
    if angle.bits is not None and isinstance(angle.value, Fraction) and isinstance(parts, int):
        return Angle(Fraction(angle.value * 2**angle.bits // parts, 2**angle.bits), angle.bits)
    _check_rounding(angle.bits)
    return Angle(angle.radians() / parts, angle.bits)


def _ratio(left: Angle, right: Angle) -> int:
    if left.is_unbound or right.is_unbound or not right.value:
        raise ValueError("an `angle` divides another only if both are constant, and it is not 0")
    ratio: float | Fraction = left.value / right.value
    return floor(ratio + SLACK if left.bits is None else ratio)


def _scaled(symbol: str, angle: Angle, factor: Any) -> Any:
    """The specification has no such operation, but exporters write it and mean real numbers."""
    radians = _OPERATORS[symbol](angle.radians(), factor)
    if not angle.is_unbound and (isinstance(radians, complex) or not 0 <= radians < tau):
        raise ValueError(
            f"an `angle` {symbol} {factor} leaves [0, 2 pi), where some tools wrap it and others "
            "do not; use a whole number, or declare a `float`"
        )
    return radians


def _check_rounding(bits: int | None) -> None:
    if bits is not None and bits < FINE_BITS:
        raise ValueError(
            f"an `angle[{bits}]` that is not constant cannot be rounded to its bits; "
            "declare a `float`"
        )
