"""States with few amplitudes, undone by merging two at a time (Gleinig and Hoefler, 2021)."""

from __future__ import annotations

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from qiskit_portmatch.pauli import members
from qiskit_portmatch.synthesis._factors import NEGLIGIBLE
from qiskit_portmatch.synthesis._small_gates import add_multiplexed

MOST_AMPLITUDES, MOST_TRIED = 256, 8


class _Merge(NamedTuple):
    gates: int
    kept: int  # the basis state that has a zero on the target
    other: int
    target: int
    controls: list[int]


def sparse_state(amplitudes: Any) -> QuantumCircuit | None:
    width = len(amplitudes).bit_length() - 1
    state = {
        int(at): amplitudes[at] for at in np.flatnonzero(np.abs(amplitudes) > NEGLIGIBLE / 100)
    }
    if len(state) > min(MOST_AMPLITUDES, len(amplitudes) // 2):
        return None
    undoing = QuantumCircuit(width)
    while len(state) > 1:
        pairs = sorted(combinations(state, 2), key=lambda pair: (pair[0] ^ pair[1]).bit_count())
        merges = (
            _merge(state, pair, bit, width)
            for pair in pairs[:MOST_TRIED]
            for bit in members(pair[0] ^ pair[1])
        )
        _, kept, other, target, controls = min(merges)
        flips = kept ^ other ^ 1 << target
        for bit in members(flips):
            undoing.cx(target, bit)
        zero, one = state[kept], state.pop(other)
        state = {at ^ flips * (at >> target & 1): value for at, value in state.items()}
        state[kept] = np.hypot(abs(zero), abs(one)) * zero / abs(zero)
        angles = np.zeros(2 ** len(controls))
        angles[sum((kept >> bit & 1) << at for at, bit in enumerate(controls))] = -2 * np.arctan2(
            abs(one), abs(zero)
        )
        undoing.p(-np.angle(one / zero), target)
        add_multiplexed(undoing, "y", angles, controls, target)
        undoing.p(np.angle(one / zero), target)
    [(last, value)] = state.items()
    for bit in members(last):
        undoing.x(bit)
    undoing.global_phase = -np.angle(value)
    return undoing.inverse()


def _merge(state: dict[int, Any], pair: tuple[int, int], target: int, width: int) -> _Merge:
    """With few controls that tell the pair from all others."""
    kept, other = sorted(pair, key=lambda at: at >> target & 1)
    rest = np.array([at for at in state if at not in pair], int)
    rest ^= (kept ^ other) * (rest >> target & 1) ^ kept
    differences, controls = rest[:, None] >> np.arange(width) & 1, []
    while len(differences):
        controls.append(int(differences.sum(0).argmax()))
        differences = differences[differences[:, controls[-1]] == 0]
    gates = (kept ^ other).bit_count() + (2 ** len(controls) if controls else 0)
    return _Merge(gates, kept, other, target, controls)
