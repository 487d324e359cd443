"""Compares two dynamic circuits as quantum instruments: the state that each outcome leaves.

The inputs are entangled with a reference, so the outputs are Choi matrices. Those do not depend on
the phase of a branch, or on how a mixture is split into branches. The distance is half the diamond
norm, which for two close unitaries is that of the operator norm, up to phase.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from math import sqrt
from typing import Any

import numpy as np

from qiskit_portmatch.verification._verdicts import (
    ROUNDING,
    Question,
    UndecidedError,
    Verification,
    different,
    equal,
    only_within,
    undecided,
)
from qiskit_portmatch.verification.methods._branches import (
    MOST_AMPLITUDES,
    TOO_MANY_OUTCOMES,
    BranchSimulator,
)
from qiskit_portmatch.verification.methods._choosing import sampling, with_scope
from qiskit_portmatch.verification.methods._states import random_columns, with_zeros
from qiskit_portmatch.verification.reading._classical import Memory
from qiskit_portmatch.verification.reading._logical import Logical
from qiskit_portmatch.verification.reading._programs import Program
from qiskit_portmatch.verification.reading._samples import SAMPLES, SMALL, Sample, at_samples
from qiskit_portmatch.verification.reading._sides import steepest_weights

METHOD = "simulation of every outcome"
MOST_QUBITS = 20
MOST_EXACT_AMPLITUDES = 2**12  # of all the basis states of the input together
RANDOM_STATES, MARGIN = 2, 100  # two rarely have under 1 / MARGIN of their due of the worst input


def by_instruments(first: Logical, second: Logical, question: Question) -> Verification:
    try:
        instruments = _Instruments(first, second, question)
        symbols = steepest_weights(run for one in instruments.programs for run in one.runs)
        if symbols:
            instruments.question = sampling(question)
            answer = at_samples(instruments.compared, symbols, len(SAMPLES))
        else:
            answer = instruments.compared(SMALL)
    except UndecidedError as error:
        return undecided(str(error))
    is_renamed = any(second.measured.get(bit, wire) != wire for bit, wire in first.measured.items())
    if answer.verdict == "different" and is_renamed:
        return undecided("they measure other qubits into the same bits")
    return with_scope(answer, bool(symbols), is_proof=False)


class _Instruments:
    def __init__(self, first: Logical, second: Logical, question: Question) -> None:
        # The final measurements that they share need no branches: each outcome is a slice.
        self._final = dict(sorted(first.measured.items() & second.measured.items()))
        own, others = Program(first, [*self._final]), Program(second, [*self._final])
        self.programs, self.question = (own, others), question
        self._wires = sorted(own.wires | others.wires)
        self._zeros = question.ancillas | (own.first_reset & others.first_reset)
        self._size = 2 ** len(set(self._wires) - self._zeros)
        self._is_exact = self._size << len(self._wires) <= MOST_EXACT_AMPLITUDES
        self._shared = sorted(own.variables.keys() & others.variables.keys())
        if len(self._wires) > MOST_QUBITS:
            raise UndecidedError(TOO_MANY_OUTCOMES)
        if own.box_count != others.box_count:
            raise UndecidedError("they have different boxes")

    def compared(self, sample: Sample) -> Verification:
        if self._is_exact:
            columns = np.eye(self._size) / sqrt(self._size)
        else:
            columns = random_columns(self._size, RANDOM_STATES, seed=0)
        inputs = with_zeros(self._wires, self._zeros, columns)
        walks = [
            BranchSimulator(program, self._wires, sample, self.question)
            for program in self.programs
        ]
        own, others = (
            walk.outcomes(inputs).grouped(partial(self._record, program))
            for walk, program in zip(walks, self.programs, strict=True)
        )
        nothing, spread = inputs[..., None][..., :0], np.zeros((columns.shape[1],) * 2, complex)
        for record in own | others:
            self.question.check_time()
            spread += self._spread(
                *(side[record].states if record in side else nothing for side in (own, others))
            )
        return self._verdict(spread / 2, walks)

    def _verdict(self, spread: Any, walks: list[BranchSimulator]) -> Verification:
        distance, lost = spread.trace().real, sum(walk.lost for walk in walks)
        if self.question.rejects(distance - lost):
            return different(METHOD, f"their results for one state are {distance:.1e} apart")
        worst = np.linalg.eigvalsh(spread)[-1] if self._is_exact else MARGIN * distance
        error = self._size * (worst + lost)
        if any(program.has_while for program in self.programs) and distance > ROUNDING:
            return undecided("they differ slightly, and the turns of a while loop have no bound")
        if not self.question.accepts(error):
            return only_within(error)
        # A circuit that is to follow another may find its bits set.
        for program, walk in zip(self.programs, walks, strict=True):
            if program.reads_unwritten and walk.has_skipped_a_body():
                return undecided("a body never runs, unless a bit is set before the circuit starts")
        return equal(METHOD)

    def _record(self, program: Program, memory: Memory) -> Hashable:
        """What a user sees of it: the bits, and the variables that both circuits have."""
        bits = (key for key, value in memory.items() if isinstance(key, int) and value)
        values = tuple(memory.get(program.variables[name]) for name in self._shared)
        return frozenset(bits).difference(self._final), values

    def _spread(self, own: Any, others: Any) -> Any:
        """The absolute value of the difference of two mixtures, traced down to the reference."""
        if own.size + others.size > MOST_AMPLITUDES:
            raise UndecidedError(TOO_MANY_OUTCOMES)
        signs = np.repeat([1, -1], [own.shape[-1], others.shape[-1]])
        measured = [self._wires.index(wire) for wire in self._final.values()]
        states = np.moveaxis(np.concatenate([own, others], -1), measured, range(len(measured)))
        basis, parts = np.linalg.qr(states.reshape(2 ** len(measured), -1, len(signs)))
        values, vectors = np.linalg.eigh((parts * signs) @ parts.conj().swapaxes(1, 2))
        roots = basis @ (vectors * np.sqrt(np.abs(values))[:, None, :])
        by_input = roots.reshape(-1, own.shape[-2], roots.shape[-1])
        return np.tensordot(by_input, by_input.conj(), axes=([0, 2], [0, 2]))
