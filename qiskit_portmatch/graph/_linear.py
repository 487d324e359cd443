"""Angles outside kernels, and their translation from and to Qiskit's parameter expressions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from qiskit.circuit import ParameterExpression

# Angles closer than this, in radians, count as equal.
ANGLE_TOLERANCE = 1e-11
# Sums of larger angles would be rounded by more than the tolerance.
LARGEST_ANGLE = 1e4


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


class Symbols:
    """Numbers the parameters of one circuit. An expression that is not linear is one symbol."""

    def __init__(self) -> None:
        self.expressions: list[ParameterExpression] = []
        self._numbers: dict[ParameterExpression, int] = {}
        self._read: dict[ParameterExpression, Linear] = {}
        self._written: dict[Linear, ParameterExpression] = {}

    def read(self, value: Any) -> AngleValue | None:
        """A gate's parameter as an angle, or None if we cannot calculate with it safely."""
        if type(value) is float:
            return value if abs(value) <= LARGEST_ANGLE else None
        if isinstance(value, ParameterExpression) and value.parameters:
            if value not in self._read:
                linear = self._read[value] = self._decompose(value)
                self._written.setdefault(linear, value)
            return self._read[value]
        try:
            number = float(value)
        except (TypeError, ValueError):
            return None
        return number if abs(number) <= LARGEST_ANGLE else None

    def write(self, angle: AngleValue) -> Any:
        if not isinstance(angle, Linear):
            return angle
        if angle not in self._written:
            parts = [
                self.expressions[symbol] if weight == 1 else weight * self.expressions[symbol]
                for symbol, weight in angle.terms
            ]
            total = balanced_sum(parts)
            self._written[angle] = total + angle.constant if angle.constant else total
        return self._written[angle]

    def _decompose(self, expression: ParameterExpression) -> Linear:
        # Sorted, because the order of a set would let the hash seed change the result.
        parameters = sorted(expression.parameters, key=lambda parameter: parameter.name)
        try:
            weights = [float(expression.gradient(parameter)) for parameter in parameters]
            constant = float(expression.bind(dict.fromkeys(parameters, 0.0)))
            is_linear = abs(constant) <= LARGEST_ANGLE and all(
                1 / LARGEST_ANGLE <= abs(weight) <= LARGEST_ANGLE for weight in weights
            )
        except (TypeError, RuntimeError, ZeroDivisionError):
            is_linear = False
        if not is_linear:
            return Linear(0.0, ((self._number(expression), 1.0),))
        terms = zip(map(self._number, parameters), weights, strict=True)
        return Linear(constant, tuple(sorted(terms)))

    def _number(self, expression: ParameterExpression) -> int:
        if expression not in self._numbers:
            self._numbers[expression] = len(self.expressions)
            self.expressions.append(expression)
        return self._numbers[expression]


def mentioning(phase: Any, parameters: Iterable[Any]) -> Any:
    """The phase plus zero times each parameter, so that a circuit that lost one still binds it."""
    return balanced_sum([phase, *(0 * parameter for parameter in sorted(parameters, key=str))])


def balanced_sum(parts: list[Any]) -> Any:
    """A sum in halves: Qiskit copies both sides of each addition."""
    if len(parts) == 1:
        return parts[0]
    return balanced_sum(parts[: len(parts) // 2]) + balanced_sum(parts[len(parts) // 2 :])
