"""Brings an ansatz near to one state, and prunes the gates that do least for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from math import inf, log2, prod
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from qiskit_portmatch.compression._ansatz import (
    BELL,
    UNITS,
    Ansatz,
    matrices_of,
    quaternions_of,
    weights_of,
)
from qiskit_portmatch.compression._contraction import Contraction
from qiskit_portmatch.tensors import NetworkState

MEMORY = 16  # of L-BFGS, in steps
PATIENCE = 10  # steps, by which progress is judged
SLOW_START, HOPE = 80, 0.42  # steps; and the share of a distance that twice as many may leave
FIRST_SWEEPS = 5  # of fresh messages, where there are cycles
_FACTORS = np.array([1, 1j, 1j, 1j])  # of the Paulis in a quaternion


class Goal(NamedTuple):
    """When a fit stops. A *distance* is minus the logarithm of a fidelity."""

    steps: float
    enough: float = 0.0
    needed: float = inf  # a distance that it must be on its way to
    least_gain: float = 0.0  # of a step

    def is_settled(self, distances: list[float]) -> bool:
        count, last = len(distances), distances[-1]
        if last < self.enough or count < 2 * PATIENCE:
            return last < self.enough
        # After a slow start, a distance falls by about the same share each time the steps double.
        share = HOPE if count < SLOW_START else min((last / distances[count // 2]) ** 1.5, 1)
        is_hopeless = last * share ** log2(max(self.steps / count, 1)) > self.needed
        is_slow = distances[-PATIENCE] - last < PATIENCE * self.least_gain
        return is_hopeless or (is_slow and last < self.needed)


def work_of(ansatz: Ansatz, state: NetworkState) -> float:
    """Of one step of a fit, in about microseconds."""
    widths = Counter[tuple[int, int]]()
    for (a, b), rank in zip(ansatz.pairs.tolist(), ansatz.ranks.tolist(), strict=True):
        widths[a, b] = widths[b, a] = max(widths[a, b], 1) * rank
    total, gates = (
        300.0 + 2.5 * len(ansatz.pairs),
        np.bincount(ansatz.pairs.ravel(), minlength=ansatz.size),
    )
    for site, near in enumerate(state.lattice.near):
        own, bond = (
            [max(widths[site, other], 1) for other in near],
            max(state.sites[site].shape[1:]),
        )
        entries = 2 * bond * max(prod(own) / max(own), max(own))
        total += len(near) * entries * (0.002 * bond + 0.012 * gates[site] / len(near))
    return total


class Fitter:
    """Attributes:
    ansatz: The best so far.
    work: So far, in about microseconds.
    """

    def __init__(self, ansatz: Ansatz, state: NetworkState) -> None:
        self.ansatz, self.step_work, self.work = ansatz, work_of(ansatz, state), 0.0
        gates = [
            (a, b, rank)
            for (a, b), rank in zip(ansatz.pairs.tolist(), ansatz.ranks.tolist(), strict=True)
        ]
        self._contraction, self._is_free = (
            Contraction(state, gates),
            np.arange(3) < ansatz.free[:, None],
        )
        self._first_sweeps = 1 if state.lattice.is_a_forest else FIRST_SWEEPS

    def align(self) -> None:
        """Sets the best last gate on each qubit, which a fit would be slow to find from afar."""
        self._settle()
        left, _, right = np.linalg.svd(self._contraction.turn_slopes()[self.ansatz.last_turns])
        turns = self.ansatz.turns.copy()
        turns[self.ansatz.last_turns] = quaternions_of((left @ right).conj())
        self.ansatz = replace(self.ansatz, turns=turns)

    def fit(self, goal: Goal, is_late: Callable[[], bool]) -> float:
        """Returns the distance."""
        distances = list[float]()

        def note(intermediate_result: Any) -> None:
            distances.append(max(intermediate_result.fun, 1e-14))
            if goal.is_settled(distances) or is_late():
                raise StopIteration

        if self._first_sweeps > 1:
            self._settle()
        count, turns = max(round(goal.steps), 1), self.ansatz.turns
        turns = turns / np.linalg.norm(turns, axis=1, keepdims=True)
        start = np.concatenate([turns.ravel(), self.ansatz.angles[self._is_free]])
        options = {"maxiter": count, "maxfun": count + 5, "maxcor": MEMORY, "maxls": 6, "ftol": 0}
        result = minimize(
            self._slopes, start, method="L-BFGS-B", jac=True, callback=note, options=options
        )
        turns, angles = self._parts(result.x)
        self.ansatz = replace(self.ansatz, turns=turns, angles=angles)
        return float(result.fun)

    def pruned(self, gate_price: float, room: float) -> Ansatz | None:
        """Each gate that goes leaves the best one-qubit gates in its place. None if none goes.

        Args:
            room: The distance that may be added.
        """
        self._settle()
        environments = self._contraction.gate_environments() * np.outer(_FACTORS, _FACTORS)
        left, values, right = np.linalg.svd(environments.real)
        added, ansatz = -2 * np.log(values[:, 0].clip(1e-99, 1)), self.ansatz
        gone, touched = dict[int, Any](), set[int]()
        for gate in np.argsort(added / ansatz.costs, kind="stable").tolist():
            # Of two gates that meet, each may be idle only while the other is there.
            is_apart = touched.isdisjoint(ansatz.pairs[gate]) or added[gate] < room / 1e4
            if is_apart and added[gate] < min(gate_price * ansatz.costs[gate], room):
                gone[gate], room = np.array([left[gate, :, 0], right[gate, 0]]), room - added[gate]
                touched.update(ansatz.pairs[gate])
        return ansatz.without(gone) if gone else None

    def _settle(self) -> None:
        own, self.work = self.ansatz, self.work + self._first_sweeps * self.step_work / 2
        self._contraction.distance(
            matrices_of(own.turns), weights_of(own.angles)[0], self._first_sweeps
        )

    def _parts(self, point: Any) -> tuple[Any, Any]:
        count, angles = self.ansatz.turns.size, self.ansatz.angles.copy()
        angles[self._is_free] = point[count:]
        return point[:count].reshape(-1, 4), angles

    def _slopes(self, point: Any) -> tuple[float, Any]:
        (turns, angles), contraction = self._parts(point), self._contraction
        weights, phases = weights_of(angles)
        distance, self.work = (
            contraction.distance(matrices_of(turns), weights, 1),
            self.work + self.step_work,
        )
        slopes = -2 * (contraction.turn_slopes().reshape(-1, 4) @ UNITS.reshape(4, 4).T).real
        squares = np.einsum("ij,ij->i", turns, turns)[:, None]
        slopes -= turns * np.einsum("ij,ij->i", slopes, turns)[:, None] / squares
        parts = [(slopes / np.sqrt(squares)).ravel()]
        if self._is_free.any():
            of_states = phases * (contraction.gate_environments().diagonal(0, 1, 2) @ BELL.T)
            parts.append((of_states.imag @ BELL[:, 1:] / 2)[self._is_free])
        return distance, np.concatenate(parts)
