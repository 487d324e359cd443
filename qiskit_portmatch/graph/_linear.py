"""Angles outside kernels, and their translation from and to Qiskit's parameter expressions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import reduce
from math import atan2, cos, isfinite, sin
from operator import add
from typing import Any, NamedTuple

from qiskit.circuit import ParameterExpression

# Angles closer than this, in radians, count as equal.
ANGLE_TOLERANCE = 1e-11
# Sums of larger angles would be rounded by more than the tolerance.
LARGEST_ANGLE = 1e4
MOST_OPEN_TERMS, LONGEST_OPEN_TEXT = 48, 120  # of a sum that stands without brackets


class Linear(NamedTuple):
    """constant + the sum of weight * symbol, with terms in order of symbol."""

    constant: float
    terms: tuple[tuple[int, float], ...]


AngleValue = float | Linear


def as_linear(angle: AngleValue) -> Linear:
    return angle if isinstance(angle, Linear) else Linear(angle, ())


def weighted_sum(parts: Iterable[tuple[AngleValue, float]]) -> AngleValue:
    constant = 0.0
    weights: dict[int, float] = defaultdict(float)
    for angle, scale in parts:
        linear = as_linear(angle)
        constant += scale * linear.constant
        for symbol, weight in linear.terms:
            weights[symbol] += scale * weight
    terms = tuple(sorted(term for term in weights.items() if abs(term[1]) > 1e-14))
    return Linear(constant, terms) if terms else constant


def substituted(angle: AngleValue, values: Any) -> AngleValue:
    """The angle with `values[symbol]` for each symbol."""
    if not isinstance(angle, Linear):
        return angle
    parts = [(values[symbol], weight) for symbol, weight in angle.terms]
    return weighted_sum([(angle.constant, 1.0), *parts])


def reduced(value: Any) -> Any:
    """A large number less a multiple of 4π, which is a period of every standard gate.

    The sine reduces its argument exactly, where `%` would go by a rounded π.
    """
    if isinstance(value, ParameterExpression) and value.parameters:
        return value
    number = float(value)
    is_large = abs(number) > LARGEST_ANGLE and isfinite(number)
    return 2 * atan2(sin(number / 2), cos(number / 2)) if is_large else value


class Symbols:
    """Numbers the parameters of one circuit. An expression that is not linear is one symbol."""

    def __init__(self) -> None:
        self.expressions: list[ParameterExpression] = []
        self._numbers: dict[Hashable, int] = {}
        self._read: dict[Hashable, Linear | None] = {}
        self._written: dict[Linear, ParameterExpression] = {}

    def read(self, value: Any) -> AngleValue | None:
        """A gate's parameter as an angle, or None if we cannot calculate with it safely."""
        if type(value) is float:
            return value if abs(value) <= LARGEST_ANGLE else None
        if isinstance(value, ParameterExpression) and value.parameters:
            if (key := _key_of(value)) not in self._read:
                linear = self._read[key] = self._decompose(value)
                if linear is not None:
                    self._written.setdefault(linear, value)
            return self._read[key]
        try:
            number = float(value)
        except (TypeError, ValueError):
            return None
        return number if abs(number) <= LARGEST_ANGLE else None

    def write(self, angle: AngleValue) -> Any:
        if not isinstance(angle, Linear):
            return angle
        if angle not in self._written:
            self._written[angle] = self.added(0.0, angle)
        return self._written[angle]

    def added(self, first: Any, angle: AngleValue) -> Any:
        """One of Qiskit's numbers or expressions, plus an angle."""
        constant, terms = as_linear(angle)
        is_sum = len(terms) + isinstance(first, ParameterExpression) > 1
        symbols = [self.expressions[symbol] for symbol, _ in terms]
        symbols = [*map(_bracketed, symbols)] if is_sum else symbols
        weights = (weight for _, weight in terms)
        parts = [one if w == 1 else w * one for one, w in zip(symbols, weights, strict=True)]
        while len(parts) > MOST_OPEN_TERMS:
            parts = [_bracketed(reduce(add, group)) for group in _groups(parts)]
        parts += [constant] * bool(constant)
        return reduce(add, parts) if parts and _is_zero(first) else reduce(add, parts, first)

    def _decompose(self, expression: ParameterExpression) -> Linear | None:
        # Sorted, because the order of a set would let the hash seed change the result.
        parameters = sorted(expression.parameters, key=lambda parameter: parameter.name)
        try:
            weights = [float(expression.gradient(parameter)) for parameter in parameters]
            constant = float(expression.bind(dict.fromkeys(parameters, 0.0)))
            if abs(constant) > LARGEST_ANGLE:
                return None
            is_linear = all(1 / LARGEST_ANGLE <= abs(weight) <= LARGEST_ANGLE for weight in weights)
        except (TypeError, RuntimeError, ZeroDivisionError):
            is_linear = False
        if not is_linear:
            return Linear(0.0, ((self._number(expression), 1.0),))
        terms = zip(map(self._number, parameters), weights, strict=True)
        return Linear(constant, tuple(sorted(terms)))

    def _number(self, expression: ParameterExpression) -> int:
        if (key := _key_of(expression)) not in self._numbers:
            self._numbers[key] = len(self.expressions)
            self.expressions.append(expression)
        return self._numbers[key]


def _key_of(expression: ParameterExpression) -> Hashable:
    """Qiskit cannot hash one whose parameters have cancelled and left a negative number."""
    try:
        hash(expression)
    except OverflowError:
        return str(expression), frozenset(expression.parameters)
    return expression


def mentioning(phase: Any, parameters: Iterable[Any]) -> Any:
    """The phase plus zero times each parameter, so that a circuit that lost one still binds it."""
    zeros = [0 * parameter for parameter in sorted(parameters, key=str)]
    while len(zeros) > 1:
        zeros = [reduce(add, group) for group in _groups(zeros)]
    return reduce(add, zeros, phase)


def _groups(parts: list[Any]) -> Iterator[list[Any]]:
    """Qiskit copies both sides of each addition, so a long sum is made of short ones."""
    return (parts[at : at + MOST_OPEN_TERMS] for at in range(0, len(parts), MOST_OPEN_TERMS))


def _bracketed(expression: Any) -> Any:
    """Qiskit takes minutes to add two long sums, trying to simplify. It does not enter a power."""
    return expression**1 if len(str(expression)) > LONGEST_OPEN_TEXT else expression


def _is_zero(value: Any) -> bool:
    return not isinstance(value, ParameterExpression) and value == 0
