"""Values for parameters, and what a check at several of them may conclude."""

from __future__ import annotations

import cmath
import random
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import pi
from operator import mul
from typing import Any

from qiskit_portmatch.verification._verdicts import Verification, undecided
from qiskit_portmatch.verification.reading._angles import (
    Angle,
    Formula,
    OutsideDomainError,
    Symbolic,
    Unknown,
)

LARGEST_VALUE = 1e5  # rounding blurs a larger angle
STEEP = 10.0  # a parameter with a larger weight takes smaller values
UNREAD = "unread"  # the function of a formula that only Qiskit can evaluate
_ELEMENTARY = ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")
FUNCTIONS: dict[str, Callable[..., complex]] = {
    **{name: getattr(cmath, name) for name in _ELEMENTARY},
    "abs": abs,
    "sign": lambda value: value and value / abs(value),
    "conj": lambda value: value.conjugate(),
    "*": mul,
    "**": pow,
}


@dataclass(frozen=True)
class Sample:
    """A value for each parameter, of up to this size. A negative size gives each the other sign."""

    size: float
    mixes_signs: bool = True
    frees_formulas: bool = False  # whether each has a value of its own, as a parameter does
    steepest: Mapping[Hashable, float] = field(default_factory=dict)  # each symbol's largest weight

    def bound(self, angle: Angle) -> Angle:
        if not isinstance(angle, Symbolic) or isinstance(next(iter(angle.weights)), Unknown):
            return angle
        value = self.total(angle.constant, angle.weights.items())
        if not (abs(value.imag) < 1e-14 and abs(value.real - angle.constant) < LARGEST_VALUE):
            raise OutsideDomainError
        return value.real

    def total(self, constant: float, terms: Iterable[tuple[Hashable, float]]) -> complex:
        return constant + sum(weight * self.value(symbol) for symbol, weight in terms)

    def value(self, symbol: Hashable) -> complex:
        if self.frees_formulas or not isinstance(symbol, Formula):
            sign = -1 if self.mixes_signs and _fraction((symbol, abs(self.size))) < 0.5 else 1
            size = self.size * STEEP / max(STEEP, self.steepest.get(symbol, 0.0))
            return sign * size * (0.1 + 0.9 * _fraction((self.size, symbol)))
        if symbol.function == UNREAD:
            return self.by_qiskit(symbol.arguments[0])
        arguments = [self.total(*argument) for argument in symbol.arguments]
        try:
            value = FUNCTIONS[symbol.function](*arguments)
        except (ArithmeticError, ValueError) as error:
            raise OutsideDomainError from error
        if not all(abs(number) < LARGEST_VALUE for number in (value, *arguments)):
            raise OutsideDomainError
        return value

    def by_qiskit(self, expression: Any) -> complex:
        values = {symbol: self.value(symbol.name) for symbol in expression.parameters}
        try:
            return complex(expression.bind(values))
        except (ArithmeticError, RuntimeError, TypeError) as error:
            raise OutsideDomainError from error


SMALL = Sample(1.0, mixes_signs=False)  # within the domain of most functions
# The first alone shows most: a slight slope, and nearly always a wrong sign.
SAMPLES = (
    *(Sample(size) for size in (300.0, 3.0, -3.0, -300.0, 20.0)),
    SMALL,
    Sample(-1.0, mixes_signs=False),
)


def at_samples(
    check: Callable[[Sample], Verification], steepest: Mapping[Hashable, float], enough: int
) -> Verification:
    """Args:
    steepest: The largest weight of each symbol.
    enough: At how many samples to check, unless a formula needs them all.
    """
    samples = [replace(sample, steepest=steepest) for sample in SAMPLES]
    formulas = [symbol for symbol in steepest if isinstance(symbol, Formula)]
    if not formulas:
        return _at_each(check, samples, enough)
    # What holds for any values of the formulas holds for those that they take.
    if answer := _at_each(check, [replace(one, frees_formulas=True) for one in samples], enough):
        return answer
    answer = _at_each(check, samples, len(samples))
    if answer and not all(map(_is_tame, formulas)):
        return undecided("their expressions agree at some values, and may not at others")
    return answer


def _at_each(
    check: Callable[[Sample], Verification], samples: Sequence[Sample], enough: int
) -> Verification:
    answers = []
    for sample in samples:
        try:
            answers.append(check(sample))
        except OutsideDomainError:
            continue
        if not answers[-1] or len(answers) == enough:
            break
    return answers[-1] if answers else undecided("no values were found that make each angle real")


def _is_tame(symbol: Hashable) -> bool:
    """Whether it has no corner, pole or spike, which could hide between the samples."""
    if not isinstance(symbol, Formula):
        return True
    if symbol.function == "**":
        power, terms = symbol.arguments[1]
        if terms or power not in range(9):
            return False
    elif symbol.function not in ("*", "sin", "cos", "conj"):
        return False
    return all(_is_tame(inner) for _, terms in symbol.arguments for inner, _ in terms)


def at_random(angle: Angle) -> float:
    """With values for the unknown angles of stand-ins."""
    if not isinstance(angle, Symbolic):
        return angle
    terms = angle.weights.items()
    return angle.constant + sum(w * (0.1 + (pi - 0.2) * _fraction(symbol)) for symbol, w in terms)


@lru_cache(maxsize=2**16)
def _fraction(key: Hashable) -> float:
    return random.Random(repr(key)).random()
