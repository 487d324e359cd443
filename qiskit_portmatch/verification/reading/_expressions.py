"""Reads Qiskit's parameter expressions as weighted sums of parameters and formulas.

It parses their text, because that takes linear time, and a `gradient` for each parameter does not.
"""

from __future__ import annotations

import re
from cmath import isclose, isfinite
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression

from qiskit_portmatch.verification.reading._angles import (
    LEAST_WEIGHT,
    Angle,
    Formula,
    NoMatrixError,
    OutsideDomainError,
    Symbolic,
    combined,
    negated,
)
from qiskit_portmatch.verification.reading._samples import FUNCTIONS, SMALL, UNREAD

_NAME = re.compile(r"[^\W\d]\w*(?:\[\d+\])?")
_TOKEN = rf"{_NAME.pattern}|[\d.]+(?:e[-+]?\d+)?|\*\*|\S"


def angle_of(value: Any) -> Angle:
    """Parameters are known by name."""
    if isinstance(value, Parameter):
        return Symbolic(0.0, {value.name: 1.0})
    if isinstance(value, ParameterExpression) and value.parameters:
        return _parsed(value)
    try:
        number = complex(value)
    except (TypeError, ValueError) as error:
        raise NoMatrixError from error
    if number.imag or not isfinite(number):
        raise NoMatrixError("an angle or a global phase is not a finite, real number")
    return number.real


def _parsed(expression: ParameterExpression) -> Angle:
    """The text is no contract of Qiskit's, so one value must bear it out."""
    text, names = str(expression), {symbol.name for symbol in expression.parameters}
    odd_names = sorted((name for name in names if not _NAME.fullmatch(name)), key=len, reverse=True)
    tokens = re.findall("|".join([*map(re.escape, odd_names), _TOKEN]), text)
    try:
        angle = _Parser(tokens, names).whole()
        if _agrees(angle, expression, is_plain=not odd_names):
            return angle
    except (ValueError, ArithmeticError, IndexError, RecursionError):
        pass
    return Symbolic(0.0, {Formula(UNREAD, (expression, text)): 1.0})


def _agrees(angle: Angle, expression: ParameterExpression, is_plain: bool) -> bool:
    constant, terms = _as_argument(angle)
    try:
        values = SMALL.total(constant, terms), SMALL.by_qiskit(expression)
    except OutsideDomainError:
        return is_plain
    return isclose(*values, rel_tol=1e-11, abs_tol=1e-12 * (1 + len(terms)))


class _Parser:
    def __init__(self, tokens: list[str], names: set[str]) -> None:
        self._left, self._names = ["", *reversed(tokens)], names

    def whole(self) -> Angle:
        return self._sum(until="")

    def _takes(self, *tokens: str) -> str | None:
        return self._left.pop() if self._left[-1] in tokens else None

    def _sum(self, until: str) -> Angle:
        parts = [(1.0, self._product())]
        while sign := self._takes("+", "-"):
            parts.append((1.0 if sign == "+" else -1.0, self._product()))
        if self._left.pop() != until:
            raise ValueError
        return combined(0.0, parts)

    def _product(self) -> Angle:
        angle = self._power()
        while operator := self._takes("*", "/"):
            factor = self._power()
            angle = _times(angle, factor if operator == "*" else _applied("**", factor, -1.0))
        return angle

    def _power(self) -> Angle:
        if self._takes("-"):
            return negated(self._power())
        base = self._operand()
        return _applied("**", base, self._power()) if self._takes("**") else base

    def _operand(self) -> Angle:
        token = self._left.pop()
        if token == "(":
            return self._sum(until=")")
        if token in FUNCTIONS and self._takes("("):
            return _applied(token, self._sum(until=")"))
        return Symbolic(0.0, {token: 1.0}) if token in self._names else angle_of(float(token))


def _times(first: Angle, second: Angle) -> Angle:
    """Numbers come out of a product, so that its multiples share one formula."""
    scale, factors = 1.0, []
    for factor in first, second:
        if not isinstance(factor, Symbolic):
            scale *= factor
        elif not factor.constant and len(factor.weights) == 1:
            ((symbol, weight),) = factor.weights.items()
            scale *= weight
            factors.append(Symbolic(0.0, {symbol: 1.0}))
        else:
            factors.append(factor)
    if not factors:
        return scale
    rest = factors[0] if len(factors) == 1 else _applied("*", *sorted(factors, key=repr))
    # A sum would round so slight a weight away, though its symbol may be huge.
    is_slight = 0 < abs(scale) <= LEAST_WEIGHT
    return _applied("*", scale, rest) if is_slight else combined(0.0, [(scale, rest)])


def _applied(function: str, *arguments: Angle) -> Angle:
    if not any(isinstance(argument, Symbolic) for argument in arguments):
        return angle_of(FUNCTIONS[function](*arguments))
    return Symbolic(0.0, {Formula(function, tuple(map(_as_argument, arguments))): 1.0})


def _as_argument(angle: Angle) -> tuple[float, tuple[Any, ...]]:
    if not isinstance(angle, Symbolic):
        return angle, ()
    return angle.constant, tuple(sorted(angle.weights.items(), key=repr))
