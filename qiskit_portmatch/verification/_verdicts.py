"""What a check is asked, and what it answers."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Literal

TOLERANCE = 1e-7
ROUNDING = 1e-11  # an error up to this is taken for that of the arithmetic
OUT_OF_TIME = "the time limit was reached"


class UndecidedError(Exception):
    """Ends a method from deep within, with the reason in a user's words."""


@dataclass(frozen=True)
class Question:
    deadline: float  # by `time.perf_counter`
    tolerance: float = TOLERANCE
    wants_phase: bool = True
    ancillas: frozenset[int] = frozenset()  # which start and end in zero
    measured: frozenset[int] = frozenset()  # at the end, so that their phases do not count
    most_error: float = inf  # of "equal", where that must be under the tolerance

    def accepts(self, error: float) -> bool:
        return error <= min(self.tolerance, self.most_error)

    def rejects(self, distance: float) -> bool:
        return distance > max(self.tolerance, ROUNDING)

    def check_time(self) -> None:
        if self.is_late():
            raise UndecidedError(OUT_OF_TIME)

    def is_late(self) -> bool:
        return time.perf_counter() > self.deadline


@dataclass(frozen=True)
class Verification:
    """The answer of a check, which is true only if the circuits are equal.

    Attributes:
        verdict: `"equal"`, `"different"` or `"undecided"`.
        method: What decided, such as `"Pauli cancellation"`; None if nothing did.
        detail: What "equal" covers, how they differ, or why nothing could decide.
        includes_phase: Whether "equal" covers the global phase.
    """

    verdict: Literal["equal", "different", "undecided"]
    method: str | None
    detail: str
    includes_phase: bool = False

    def __bool__(self) -> bool:
        return self.verdict == "equal"

    def __str__(self) -> str:
        return f"{self.verdict}{f' by {self.method}' if self.method else ''}: {self.detail}"


@dataclass(frozen=True)
class Bounded(Verification):
    """One method's "equal", with a bound on the distance in the operator norm."""

    error: float = 0.0
    is_rounding: bool = True  # whether the distance seems to be the arithmetic's alone


UNCHANGED = Verification("equal", "comparison", "since nothing was rewritten", True)


def equal(method: str, includes_phase: bool = False, scope: str = "") -> Verification:
    phase = "global phase included" if includes_phase else "up to global phase"
    return Verification("equal", method, f"{phase}, {scope}" if scope else phase, includes_phase)


def bounded(method: str, error: float, is_rounding: bool, includes_phase: bool = False) -> Bounded:
    return Bounded("equal", method, "", includes_phase, error, is_rounding)


def only_within(error: float) -> Verification:
    return undecided(f"they are only shown to be equal within {error:.1e}, which is too much")


def different(method: str, how: str) -> Verification:
    return Verification("different", method, how)


def undecided(reason: str) -> Verification:
    return Verification("undecided", None, reason)


def together(parts: Iterable[Verification]) -> Verification:
    """The gravest answer, or of equal ones the one that covers least."""
    order = ("different", "undecided", "equal")
    return min(parts, key=lambda part: (order.index(part.verdict), part.includes_phase))
