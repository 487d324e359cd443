"""Rules with start and readout marks, which keep the outcomes and not the operator."""

from __future__ import annotations

from typing import Any

import numpy as np

from qiskit_portmatch.graph.gate_kinds import MARKS, READOUT, START
from qiskit_portmatch.matching import Gates


def marks_of(gates: Gates) -> set[tuple[int, int]]:
    """Each one's kind and wire."""
    return {(kind, wires[0]) for kind, wires, _ in gates if kind in MARKS}


def check_marks(left: Gates, right: Gates) -> None:
    if marks_of(left) != marks_of(right):
        raise ValueError("its sides do not reset and measure the same qubits")
    for kind, place, step in (START, "first", 1), (READOUT, "last", -1):
        for side in left, right:
            busy: set[int] = set()
            for own, wires, _ in side[::step]:
                if own == kind and wires[0] in busy:
                    raise ValueError(f"a {MARKS[kind]} must come {place} on its qubit")
                busy.update(wires)


def outcome_gaps(left: Any, right: Any, marks: set[tuple[int, int]]) -> Any:
    """Between stacks of matrices, on inputs that start so, with a free phase for each reading."""
    zeros, read = (sum(1 << wire for own, wire in marks if own == k) for k in (START, READOUT))
    states = np.arange(left.shape[-1])
    left, right = left[..., states & zeros == 0], right[..., states & zeros == 0]
    gaps = []
    for reading in np.unique(states & read):
        own, other = (side[..., states & read == reading, :] for side in (left, right))
        phases = np.exp(1j * np.angle((own * other.conj()).sum(axis=(-1, -2), keepdims=True)))
        gaps.append(np.abs(own - phases * other).max(axis=(-1, -2)))
    return np.max(gaps, axis=0)
