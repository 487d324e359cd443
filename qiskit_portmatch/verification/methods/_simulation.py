"""Bounds the operator norm of the difference of two sides, by running them on states.

A narrow pair runs on every basis state. A wider one runs on a random state, which holds only a
small share of the worst input. So its distance is scaled up by that share, and if the bound is then
too loose, power iteration amplifies the worst input.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from qiskit_portmatch.verification._verdicts import (
    ROUNDING,
    Question,
    UndecidedError,
    Verification,
    bounded,
    different,
    only_within,
    undecided,
)
from qiskit_portmatch.verification.methods._states import (
    Unitary,
    free_part,
    random_columns,
    with_zeros,
)
from qiskit_portmatch.verification.reading._sides import Side

METHOD = "simulation"
MOST_EXACT_QUBITS = 7
MARGIN = 1e3  # one random state in a million has less than 1 / MARGIN of its due of the worst input
ALIGNING_STATES = 3
LEAST_ROUNDS, MOST_ROUNDS = 3, 16  # of power iteration


class _Bounds(NamedTuple):
    lower: float
    upper: float


def by_simulation(first: Side, second: Side, wires: list[int], question: Question) -> Verification:
    try:
        difference = _Difference(first, second, wires, question)
        is_narrow = len(wires) <= MOST_EXACT_QUBITS
        for lower, upper in difference.exactly() if is_narrow else difference.amplified():
            if question.rejects(lower):
                return different(METHOD, difference.description(lower))
            if question.accepts(upper):
                is_rounding = (upper if is_narrow else lower) <= ROUNDING
                return bounded(METHOD, upper, is_rounding, question.wants_phase)
    except UndecidedError as error:
        return undecided(str(error))
    return only_within(upper)


def phase_between(first: Side, second: Side, wires: list[int], question: Question) -> float:
    """Of two sides that are known to differ by little else."""
    difference = _Difference(first, second, wires, question)
    left, right = difference.outputs(difference.random_state(0))
    return float(np.angle(np.vdot(right, left)))


class _Difference:
    def __init__(self, first: Side, second: Side, wires: list[int], question: Question) -> None:
        self._sides = Unitary(first, wires, question), Unitary(second, wires, question)
        self._wires, self._question = wires, question
        self._size = 2 ** len(set(wires) - question.ancillas)
        unmeasured = (axis for axis, wire in enumerate(wires) if wire not in question.measured)
        self._within_outcome = (*unmeasured, len(wires))
        self._typical: tuple[Any, Any]  # the outputs for an input with no bias

    def random_state(self, seed: int) -> Any:
        return self._embedded(random_columns(self._size, 1, seed))

    def outputs(self, states: Any) -> tuple[Any, Any]:
        return self._sides[0].apply(states), self._sides[1].apply(states)

    def exactly(self) -> Iterator[_Bounds]:
        left, right = self.outputs(self._embedded(np.eye(self._size)))
        self._typical = left / sqrt(self._size), right / sqrt(self._size)
        extremes = [self._typical]
        for _ in range(2):  # the worst input shows a better phase
            gap = (left - self._phases(extremes) * right).reshape(-1, self._size)
            values, vectors = np.linalg.eigh(gap.conj().T @ gap)
            extremes = [self._typical, (left @ vectors[:, -1:], right @ vectors[:, -1:])]
            yield _Bounds(self._least(extremes[1]), sqrt(max(values[-1], 0.0)))

    def amplified(self) -> Iterator[_Bounds]:
        self._typical = self.outputs(self.random_state(0))
        share = 1 / (MARGIN * sqrt(self._size))
        distance = self._distance([self._typical])
        yield _Bounds(distance, distance / share)
        phases = self._phases(
            self.outputs(self.random_state(1 + n)) for n in range(ALIGNING_STATES)
        )
        state, logarithm = self.random_state(1 + ALIGNING_STATES), -np.log(share)
        for rounds in count():
            left, right = self.outputs(state)
            gap = left - phases * right
            growth = float(np.linalg.norm(gap))
            logarithm += np.log(max(growth, 1e-300))
            # The worst input's share has grown by the norm at each step, and is at most 1.
            yield _Bounds(self._least((left, right)), float(np.exp(logarithm / (2 * rounds + 1))))
            is_hopeless = rounds >= LEAST_ROUNDS and not self._question.accepts(growth)
            if is_hopeless or rounds == MOST_ROUNDS or not growth:
                return
            back = self._sides[0].undo(gap / growth) - self._sides[1].undo(gap / growth / phases)
            column = free_part(self._wires, self._question.ancillas, back).reshape(-1, 1)
            growth = max(float(np.linalg.norm(column)), 1e-300)
            state, logarithm = self._embedded(column / growth), logarithm + np.log(growth)

    def description(self, distance: float) -> str:
        left, right = self._typical
        angle = np.angle(np.vdot(right, left))
        if np.linalg.norm(left - np.exp(1j * angle) * right) < min(ROUNDING, abs(angle)):
            return f"only their global phases differ, by {abs(angle):.3g}"
        return f"they take one state to two that are {distance:.1e} apart"

    def _embedded(self, columns: Any) -> Any:
        return with_zeros(self._wires, self._question.ancillas, columns)

    def _phases(self, outputs: Any) -> Any:
        """For each outcome, the one that does not count and brings these outputs closest."""
        if self._question.wants_phase:
            return 1.0
        overlaps = (np.sum(b.conj() * a, self._within_outcome, keepdims=True) for a, b in outputs)
        return np.exp(1j * np.angle(sum(overlaps)))

    def _distance(self, outputs: list[tuple[Any, Any]]) -> float:
        """No phases bring all of these closer."""
        phases = self._phases(outputs)
        squares = [np.linalg.norm(left - phases * right) ** 2 for left, right in outputs]
        return sqrt(sum(squares) / len(outputs))

    def _least(self, worst: tuple[Any, Any]) -> float:
        """A phase on the worst input alone shows only beside another input."""
        choices = [worst], [self._typical], [worst, self._typical]
        return max(map(self._distance, choices))
