"""Angles with unbound parameters: as sums of symbols, or at random values."""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterable
from functools import lru_cache
from math import atan2, cos, isfinite, pi, sin
from typing import Any, NamedTuple

from qiskit.circuit import ParameterExpression

LEAST_WEIGHT = 1e-12
LARGE = 1e3  # a larger angle is reduced first, since sums with it lose digits


class Symbolic(NamedTuple):
    constant: float
    weights: dict[Hashable, float]


Angle = float | Symbolic


class NoMatrixError(ValueError):
    pass


class NeedsNumbersError(Exception):
    """An angle is no sum of symbols, or a gate has a matrix only for numbers."""


def combined(constant: float, parts: Iterable[tuple[float, Angle]]) -> Angle:
    """The constant plus each weight times its angle."""
    weights: dict[Hashable, float] = {}
    for scale, angle in parts:
        if not isinstance(angle, Symbolic):
            constant += scale * angle
            continue
        constant += scale * angle.constant
        for symbol, weight in angle.weights.items():
            weights[symbol] = weights.get(symbol, 0.0) + scale * weight
    weights = {symbol: weight for symbol, weight in weights.items() if abs(weight) > LEAST_WEIGHT}
    return Symbolic(constant, weights) if weights else constant


def negated(angle: Angle) -> Angle:
    return combined(0.0, [(-1, angle)]) if isinstance(angle, Symbolic) else -angle


def angle_of(value: Any, keeps_symbols: bool) -> Angle:
    """Parameters are known by name."""
    if not isinstance(value, ParameterExpression) or not value.parameters:
        return _real(value)
    symbols = value.parameters
    if not keeps_symbols:
        return _real(value.bind({symbol: sample(symbol.name) for symbol in symbols}))
    slopes = {symbol.name: value.gradient(symbol) for symbol in symbols}
    if any(getattr(slope, "parameters", None) for slope in slopes.values()):
        raise NeedsNumbersError
    weights: dict[Hashable, float] = {name: _real(slope) for name, slope in slopes.items()}
    return combined(0.0, [(1, Symbolic(_real(value.bind(dict.fromkeys(symbols, 0))), weights))])


def _real(value: Any) -> float:
    number = complex(value)
    if number.imag or not isfinite(number.real):
        raise NoMatrixError("an angle or a global phase is not a finite, real number")
    return number.real


def reduced(angle: float) -> float:
    return angle if abs(angle) < LARGE else 2 * atan2(sin(angle / 2), cos(angle / 2))


def at_random(angle: Angle) -> float:
    if not isinstance(angle, Symbolic):
        return angle
    return angle.constant + sum(weight * sample(symbol) for symbol, weight in angle.weights.items())


@lru_cache(maxsize=2**16)
def sample(symbol: Hashable) -> float:
    return random.Random(repr(symbol)).uniform(0.1, pi - 0.1)
