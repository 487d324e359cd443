"""Angles in kernels: a number plus a weighted sum of symbols."""

from __future__ import annotations

import math

import cython

from qiskit_portmatch.graph._linear import ANGLE_TOLERANCE, Linear

if not cython.compiled:
    from qiskit_portmatch._native import Vec, fabs, scramble, whole
    from qiskit_portmatch._structs import Angle, Term


PI = math.pi
TOLERANCE = ANGLE_TOLERANCE
NEGLIGIBLE_WEIGHT = 1e-15  # relative to the weights that cancelled
NOT_A_MULTIPLE = -(2**62)


def negated(angle: Angle) -> Angle:
    return Angle(-angle.value, -angle.form)


def multiple_of(angle: Angle, unit: float, tolerance: float) -> int:
    """How many `unit`s the angle is, or NOT_A_MULTIPLE."""
    if angle.form != 0 or not fabs(angle.value) < 1e9:
        return NOT_A_MULTIPLE
    count = whole(angle.value / unit)
    return count if fabs(angle.value - count * unit) <= tolerance else NOT_A_MULTIPLE


class Forms:
    """A growing pool of linear forms, each a run of terms in order of symbol."""

    starts: Vec[int]
    terms: Vec[Term]

    def __cinit__(self) -> None:
        self.starts.assign(2, 0)

    def add(self, left: Angle, right: Angle, weight: float) -> Angle:
        """left + weight * right."""
        value = left.value + weight * right.value
        if right.form == 0:
            return Angle(value, left.form)
        if left.form == 0 and fabs(weight) == 1:
            return Angle(value, right.form if weight > 0 else -right.form)
        left_scale = 1.0 if left.form > 0 else -1.0
        right_scale = weight if right.form > 0 else -weight
        i, left_end = self.starts[abs(left.form)], self.starts[abs(left.form) + 1]
        j, right_end = self.starts[abs(right.form)], self.starts[abs(right.form) + 1]
        while i < left_end or j < right_end:
            from_left = j == right_end or (
                i < left_end and self.terms[i].symbol <= self.terms[j].symbol
            )
            symbol = self.terms[i].symbol if from_left else self.terms[j].symbol
            first = second = 0.0
            if from_left:
                first = left_scale * self.terms[i].weight
                i += 1
            if j < right_end and self.terms[j].symbol == symbol:
                second = right_scale * self.terms[j].weight
                j += 1
            if fabs(first + second) > NEGLIGIBLE_WEIGHT * fabs(first):
                self.terms.push_back(Term(symbol, first + second))
        return Angle(value, self.close_form())

    def adopt(self, source: Forms, angle: Angle) -> Angle:
        """An angle of another pool, in this one."""
        if angle.form == 0 or source is self:
            return angle
        for i in range(source.starts[abs(angle.form)], source.starts[abs(angle.form) + 1]):
            self.terms.push_back(source.terms[i])
        form = self.close_form()
        return Angle(angle.value, form if angle.form > 0 else -form)

    def substitute(self, source: Forms, angle: Angle, values: Vec[Angle]) -> Angle:
        """An angle of another pool, with `values`, which are of this pool, for its symbols."""
        total = Angle(angle.value, 0)
        sign = 1.0 if angle.form > 0 else -1.0
        for i in range(source.starts[abs(angle.form)], source.starts[abs(angle.form) + 1]):
            total = self.add(total, values[source.terms[i].symbol], sign * source.terms[i].weight)
        return total

    def digest(self, angle: Angle) -> int:
        """A hash that ignores rounding noise."""
        digest = scramble(whole(angle.value * 1e9))
        sign = 1e9 if angle.form > 0 else -1e9
        for i in range(self.starts[abs(angle.form)], self.starts[abs(angle.form) + 1]):
            digest = scramble(digest + self.terms[i].symbol + 1)
            digest += whole(self.terms[i].weight * sign)
        return digest

    def symbol_bound(self, angle: Angle) -> int:
        """One more than the angle's highest symbol."""
        bound = 0
        for i in range(self.starts[abs(angle.form)], self.starts[abs(angle.form) + 1]):
            bound = max(bound, self.terms[i].symbol + 1)
        return bound

    def close_form(self) -> int:
        if self.terms.size() == self.starts.back():
            return 0
        self.starts.push_back(self.terms.size())
        return self.starts.size() - 2

    def store(self, linear: float | Linear) -> Angle:
        if not isinstance(linear, tuple):
            return Angle(linear, 0)
        for symbol, weight in linear[1]:
            self.terms.push_back(Term(symbol, weight))
        return Angle(linear[0], self.close_form())

    def fetch(self, angle: Angle) -> float | Linear:
        if angle.form == 0:
            return angle.value
        sign = 1.0 if angle.form > 0 else -1.0
        terms = [
            (self.terms[i].symbol, sign * self.terms[i].weight)
            for i in range(self.starts[abs(angle.form)], self.starts[abs(angle.form) + 1])
        ]
        return Linear(angle.value, tuple(terms))
