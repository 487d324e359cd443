"""Angles with unbound parameters: as weighted sums of symbols."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import atan2, cos, sin
from typing import Any, NamedTuple

LEAST_WEIGHT = 1e-12
LARGE = 1e3  # a larger angle is reduced first, since sums with it lose digits


class Formula(NamedTuple):
    """A part of an expression that is not linear. A proof takes it as a symbol of its own."""

    function: str
    arguments: tuple[Any, ...]  # each a constant, and pairs of a symbol and its weight


class Unknown(NamedTuple):
    """An angle of the stand-in for an opaque operation."""

    operation: Hashable
    port: int
    axis: int


class Symbolic(NamedTuple):
    """A symbol is a parameter's name, a `Formula` or an `Unknown`."""

    constant: float
    weights: dict[Hashable, float]


Angle = float | Symbolic


class NoMatrixError(ValueError):
    pass


class OutsideDomainError(ValueError):
    """At these values an angle is not real, or so large that rounding would blur it."""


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


def reduced(angle: float) -> float:
    return angle if abs(angle) < LARGE else 2 * atan2(sin(angle / 2), cos(angle / 2))
