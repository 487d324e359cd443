"""Sums of infidelities. It is their angles that add, since errors may point the same way."""

from __future__ import annotations

import math


def combined(*infidelities: float) -> float:
    """The most infidelity that steps with these infidelities can have together."""
    angle = math.fsum(_angle(infidelity) for infidelity in infidelities)
    return math.sin(min(angle, math.pi / 2)) ** 2


def left_of(budget: float, spent: float) -> float:
    """The largest infidelity that stays within `budget` when it is combined with `spent`."""
    if spent <= 0 or budget >= 1:
        return budget
    return math.sin(max(_angle(budget) - _angle(spent), 0.0)) ** 2


def _angle(infidelity: float) -> float:
    return math.asin(math.sqrt(min(max(infidelity, 0.0), 1.0)))
