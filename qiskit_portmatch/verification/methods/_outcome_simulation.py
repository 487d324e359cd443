"""Compares the outcomes of two narrow circuits from zero, by following every branch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np

from qiskit_portmatch._contract import Term
from qiskit_portmatch.verification._verdicts import (
    Question,
    UndecidedError,
    Verification,
    different,
    only_within,
    undecided,
)
from qiskit_portmatch.verification.methods._branches import (
    TOO_MANY_OUTCOMES,
    Branches,
    BranchSimulator,
)
from qiskit_portmatch.verification.methods._choosing import sampling, with_scope
from qiskit_portmatch.verification.methods._states import random_columns, with_zeros
from qiskit_portmatch.verification.reading._logical import Logical
from qiskit_portmatch.verification.reading._programs import Program
from qiskit_portmatch.verification.reading._samples import SAMPLES, SMALL, Sample, at_samples
from qiskit_portmatch.verification.reading._sides import steepest_weights

METHOD = "simulation of the outcomes"
MOST_SIMULATED_QUBITS = 20
_PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
_PROJECTORS = {
    "+": ("X", 1),
    "-": ("X", -1),
    "r": ("Y", 1),
    "l": ("Y", -1),
    "0": ("Z", 1),
    "1": ("Z", -1),
}
_MATRICES = {letter: np.array(matrix) for letter, matrix in _PAULIS.items()}
_MATRICES |= {own: (np.eye(2) + s * _MATRICES[a]) / 2 for own, (a, s) in _PROJECTORS.items()}


def by_outcomes(
    first: Logical,
    second: Logical,
    terms: Sequence[Term] | None,
    reads_bits: bool,
    starts_at_zero: bool,
    question: Question,
) -> Verification:
    """With no terms and no bits to read, it compares the states."""
    sides = first, second
    try:
        programs = [Program(side, [*side.measured]) for side in sides]
        wires = sorted(programs[0].wires.union(programs[1].wires, *terms or ()))
        if len(wires) > MOST_SIMULATED_QUBITS:
            raise UndecidedError(TOO_MANY_OUTCOMES)
        zeros = {wire for wire in wires if starts_at_zero or wire >= first.width}
        size = 2 ** (len(wires) - len(zeros))
        inputs = with_zeros(wires, zeros, random_columns(size, 1, seed=0))
        symbols = steepest_weights(run for program in programs for run in program.runs)
        asked = sampling(question) if symbols else question

        def compared(sample: Sample) -> Verification:
            ends = [
                BranchSimulator(program, wires, sample, asked).outcomes(inputs)
                for program in programs
            ]
            gaps = (
                [_between(*map(partial(_distribution, wires), ends, sides))] if reads_bits else []
            )
            for term in terms or ():
                own, other = map(partial(_value, wires, term), ends, sides)
                gaps.append(abs(own - other) / 2)
            gap = (
                max(gaps, default=0.0)
                if reads_bits or terms is not None
                else _between_states(*ends)
            )
            if asked.rejects(gap):
                return different(METHOD, f"their outcomes are {gap:.1e} apart")
            # One random input holds only its share of the worst.
            worst = gap * (1 if size == 1 else 100 * size)
            return Verification("equal", METHOD, "") if asked.accepts(worst) else only_within(worst)

        answer = at_samples(compared, symbols, len(SAMPLES)) if symbols else compared(SMALL)
    except UndecidedError as error:
        return undecided(str(error))
    return with_scope(answer, bool(symbols), is_proof=False)


def _distribution(wires: list[int], ends: Branches, side: Logical) -> dict[Hashable, float]:
    """By the set of the bits that are 1."""
    found: dict[Hashable, float] = defaultdict(float)
    for index, memory in enumerate(ends.memories):
        ones = {key for key, value in memory.items() if isinstance(key, int) and value}
        ones -= side.measured.keys()
        axes = [wires.index(wire) for wire in side.measured.values()]
        chances = np.moveaxis(np.abs(ends.states[..., 0, index]) ** 2, axes, range(len(axes)))
        chances = chances.reshape((2,) * len(axes) + (-1,)).sum(axis=-1)
        for values in np.argwhere(chances > 1e-24):
            own = (bit for bit, value in zip(side.measured, values, strict=True) if value)
            found[frozenset(ones.union(own))] += chances[tuple(values)]
    return found


def _between(first: dict[Hashable, float], second: dict[Hashable, float]) -> float:
    return sum(abs(first.get(key, 0) - second.get(key, 0)) for key in first | second) / 2


def _value(wires: list[int], term: Term, ends: Branches, side: Logical) -> float:
    """Averaged over the outcomes, so a final measurement leaves only a matrix's diagonal."""
    states: Any = ends.states
    for wire, letter in term.items():
        axis, matrix = wires.index(wire), _MATRICES[letter]
        matrix = matrix * np.eye(2) if wire in side.measured.values() else matrix
        states = np.moveaxis(np.tensordot(matrix, states, (1, axis)), 0, axis)
    return np.vdot(ends.states, states).real


def _between_states(first: Branches, second: Branches) -> float:
    """The trace distance of two mixtures."""
    own, others = (ends.states.reshape(-1, len(ends.memories)) for ends in (first, second))
    parts: Any = np.linalg.qr(np.concatenate([own, others], axis=1), mode="r")
    signs = np.repeat([1, -1], [own.shape[1], others.shape[1]])
    return np.abs(np.linalg.eigvalsh((parts * signs) @ parts.conj().T)).sum() / 2
