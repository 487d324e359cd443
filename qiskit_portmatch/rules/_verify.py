"""Checks that two short circuits are equal up to a phase, and finds that phase.

Both sides are multiplied out at random angles. They are analytic in their angles, so a false rule
that agrees at random points does so with probability zero.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.quantum_info import Operator

from qiskit_portmatch.graph import (
    AngleValue,
    GateRecord,
    Linear,
    Vocabulary,
    gate_kinds,
    substituted,
)
from qiskit_portmatch.matching import Gates, angles_of, symbols_in
from qiskit_portmatch.rules._marks import marks_of, outcome_gaps

ENTRY_TOLERANCE = 1e-10
NUDGE = 1e-2  # small enough that the phase cannot wrap round
RANDOM_POINTS = 2
BATCH_ENTRIES = 2**20
COMMON_DENOMINATOR = 720


def phase_differences(
    pairs: Sequence[tuple[Gates, Gates]], vocabulary: Vocabulary
) -> list[AngleValue | None]:
    """For each pair the φ with left = exp(iφ) right, linear in the angles, or None.

    For a pair with marks it is 0, since no phase is kept.
    """
    batches = defaultdict(list)
    for index, (left, right) in enumerate(pairs):
        gates = (*left, *right)
        width = 1 + max([wire for _, wires, _ in gates for wire in wires], default=0)
        batches[width, 1 + max(symbols_in(angles_of(gates)), default=-1)].append(index)
    phases: list[AngleValue | None] = [None] * len(pairs)
    for (width, symbol_count), indices in batches.items():
        sampler = _Sampler(width, symbol_count, vocabulary)
        size = max(1, BATCH_ENTRIES // (len(sampler.points) * 4**width))
        for start in range(0, len(indices), size):
            batch = indices[start : start + size]
            for index, phase in zip(batch, sampler.compare([pairs[i] for i in batch]), strict=True):
                phases[index] = phase
    return phases


def gate_matrix(gate: GateRecord, width: int, values: Any, vocabulary: Vocabulary) -> Any:
    """A gate's matrix on all `width` qubits, with numbers for its symbols."""
    kind, wires, angles = gate
    if kind in gate_kinds.MARKS:
        return np.eye(2**width)
    matrix = vocabulary.matrix(kind, [substituted(angle, values) for angle in angles])
    return Operator(np.eye(2**width)).compose(Operator(matrix), list(wires)).data


class _Sampler:
    """Its points are one at random, that one nudged along each symbol, and more at random."""

    def __init__(self, width: int, symbol_count: int, vocabulary: Vocabulary) -> None:
        random = np.random.default_rng(0)
        base = random.uniform(-np.pi, np.pi, (1, symbol_count))
        others = random.uniform(-4 * np.pi, 4 * np.pi, (RANDOM_POINTS, symbol_count))
        nudged = base + NUDGE * np.eye(symbol_count)
        self.points = np.concatenate([base, nudged, others]) if symbol_count else base
        self._width, self._vocabulary = width, vocabulary
        self._matrices: dict[GateRecord, Any] = {}

    def compare(self, pairs: list[tuple[Gates, Gates]]) -> list[AngleValue | None]:
        left, right = (self._products(side) for side in zip(*pairs, strict=True))
        overlaps = np.einsum("rpij,rpij->rp", right.conj(), left)
        nudged = overlaps[:, 1 : 1 + self.points.shape[1]]
        weights = _snapped(np.angle(nudged * overlaps[:, :1].conj()) / NUDGE, 1.0)
        rest = np.angle(overlaps[:, 0] * np.exp(-1j * weights @ self.points[0]))
        constants = _snapped(rest, np.pi)
        factors = np.exp(1j * (constants[:, None] + weights @ self.points.T))
        errors = np.abs(left - factors[:, :, None, None] * right).max(axis=(1, 2, 3))
        for index, marks in enumerate(marks_of(own) for own, _ in pairs):
            if marks:
                errors[index] = outcome_gaps(left[index], right[index], marks).max()
                constants[index] = weights[index] = 0.0
        return [
            _linear(constant, row) if error <= ENTRY_TOLERANCE else None
            for constant, row, error in zip(
                constants.tolist(), weights.tolist(), errors, strict=True
            )
        ]

    def _products(self, circuits: Sequence[Gates]) -> Any:
        shape = len(circuits), len(self.points), 1, 1
        products = np.tile(np.eye(2**self._width, dtype=complex), shape)
        for step in range(max(map(len, circuits))):
            going = [index for index, gates in enumerate(circuits) if len(gates) > step]
            matrices = np.array([self._at_points(circuits[index][step]) for index in going])
            products[going] = matrices @ products[going]
        return products

    def _at_points(self, gate: GateRecord) -> Any:
        if gate not in self._matrices:
            self._matrices[gate] = np.array(
                [gate_matrix(gate, self._width, point, self._vocabulary) for point in self.points]
            )
        return self._matrices[gate]


def _snapped(values: Any, unit: float) -> Any:
    """The values, with rounding noise removed from those that are simple fractions of `unit`."""
    nearest = np.round(values / unit * COMMON_DENOMINATOR) / COMMON_DENOMINATOR * unit
    return np.where(np.abs(values - nearest) < 1e-11, nearest, values) + 0.0


def _linear(constant: float, weights: list[float]) -> AngleValue:
    terms = tuple((symbol, weight) for symbol, weight in enumerate(weights) if weight)
    return Linear(constant, terms) if terms else constant
