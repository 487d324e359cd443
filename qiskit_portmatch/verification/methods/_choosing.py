"""Tries the methods in turn on each pair of sides, and sums their errors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from math import inf, remainder, sin, tau
from operator import itemgetter

from qiskit_portmatch.verification._verdicts import (
    TOLERANCE,
    Bounded,
    Question,
    UndecidedError,
    Verification,
    different,
    equal,
    only_within,
    undecided,
)
from qiskit_portmatch.verification.methods._qcec import by_qcec
from qiskit_portmatch.verification.methods._simulation import METHOD as SIMULATION
from qiskit_portmatch.verification.methods._simulation import by_simulation, phase_between
from qiskit_portmatch.verification.reading._angles import Formula, Unknown
from qiskit_portmatch.verification.reading._samples import SAMPLES, Sample, at_samples
from qiskit_portmatch.verification.reading._sides import Pair, Side, steepest_weights

MOST_SIMULATED_QUBITS = 16
# Somewhat wider circuits are simulated if nothing has decided, and it would take a few seconds.
MOST_QUBITS_AT_NEED, MOST_WORK_AT_NEED = 24, 2**33
MOST_SAMPLED_ERROR = TOLERANCE / 4  # a larger one may be larger still at other values


def compared(pairs: Sequence[Pair], question: Question, asks_qcec: bool = True) -> Verification:
    """Args: pairs: The circuits themselves, and then the bodies in them."""
    return _Comparison(pairs, question, asks_qcec).answer()


def sampling(question: Question) -> Question:
    return replace(question, most_error=min(question.tolerance, MOST_SAMPLED_ERROR))


def with_scope(answer: Verification, has_parameters: bool, is_proof: bool) -> Verification:
    if not answer:
        return answer
    scope = f"{'for all' if is_proof else 'at random'} values of the parameters"
    return equal(str(answer.method), answer.includes_phase, scope * has_parameters)


class _Comparison:
    def __init__(self, pairs: Sequence[Pair], question: Question, asks_qcec: bool) -> None:
        self._pairs, self._question, self._asks_qcec = pairs, question, asks_qcec
        self._wires = [pair.wires() for pair in pairs]
        self._symbols = [steepest_weights((pair.first, pair.second)) for pair in pairs]
        self._proofs: list[Verification] = []

    def answer(self) -> Verification:
        for index, (first, second, _) in enumerate(self._pairs):
            proof = undecided("a gate has a matrix only for numbers")
            if not (first.numeric_gates or second.numeric_gates):
                proof = _by_cancellation(first, second, self._wires[index], self._asked(index))
            # Formulas that a proof keeps apart may have the same values.
            if proof.verdict == "different" and not self._has(index, Formula):
                return proof
            self._proofs.append(proof)
        weights = sorted((item for own in self._symbols for item in own.items()), key=itemgetter(1))
        symbols = {symbol: most for symbol, most in weights if not isinstance(symbol, Unknown)}
        is_proof = all(self._proofs)
        if not symbols or (is_proof and not self._checks_phase()):
            answer = self._at(None)
        elif is_proof:  # only the phase is left, and any one value shows a slope in it
            enough = 1 if self._question.tolerance <= TOLERANCE else 3
            answer = at_samples(self._at, symbols, enough)
        else:
            self._question = sampling(self._question)
            answer = at_samples(self._at, symbols, len(SAMPLES))
        return with_scope(answer, bool(symbols), is_proof)

    def _has(self, index: int, kind: type) -> bool:
        return any(isinstance(symbol, kind) for symbol in self._symbols[index])

    def _checks_phase(self) -> bool:
        return self._question.wants_phase and max(map(len, self._wires)) <= MOST_SIMULATED_QUBITS

    def _asked(self, index: int) -> Question:
        """A phase of one part may be made up for in another, so those are summed apart."""
        if len(self._pairs) == 1:
            return self._question
        question = replace(self._question, wants_phase=False)
        return replace(question, ancillas=frozenset(), measured=frozenset()) if index else question

    def _at(self, sample: Sample | None) -> Verification:
        pairs = [pair.at(sample) if sample else pair for pair in self._pairs]
        error, answers = 0.0, []
        for index, pair in enumerate(pairs):
            answer = self._proofs[index] or self._by_numbers(index, pair)
            if not isinstance(answer, Bounded):
                return answer
            if pair.turns == inf and not answer.is_rounding:
                return undecided("a loop's bodies differ slightly, and its turns have no bound")
            error += answer.error * (1 if pair.turns == inf else pair.turns)
            answers.append(answer)
        if not self._question.accepts(error):
            return only_within(error)
        answer = answers[0] if len(answers) == 1 else equal(_methods_of(answers))
        if answer.includes_phase or not self._checks_phase():
            return answer
        try:
            return self._with_phase(answers, pairs, error)
        except UndecidedError as reason:
            return undecided(str(reason))

    def _with_phase(
        self, answers: list[Bounded], pairs: Sequence[Pair], error: float
    ) -> Verification:
        phase = 0.0
        for index, (first, second, turns) in enumerate(pairs):
            own = phase_between(first, second, self._wires[index], self._asked(index))
            phase += own * (1 if turns == inf else turns)
        phase, answer = abs(remainder(phase, tau)), equal(SIMULATION, includes_phase=True)
        # The error blurs the phase that one state shows, and then adds to it.
        if self._question.rejects(2 * sin(phase / 2) - 2 * error):
            return different(SIMULATION, f"only their global phases differ, by {phase:.3g}")
        if not self._question.accepts(phase + 2 * error):
            is_whole = len(pairs) == 1
            answer = self._simulated(0, pairs[0]) if is_whole else only_within(phase + 2 * error)
        return equal(_methods_of([*answers, answer]), includes_phase=True) if answer else answer

    def _by_numbers(self, index: int, pair: Pair) -> Verification:
        wires, question, proof = self._wires[index], self._asked(index), self._proofs[index]
        if self._has(index, Formula) or self._has(index, str):
            proof = _by_cancellation(pair.first, pair.second, wires, question)
            if proof.verdict != "undecided":
                return proof
        work = (len(pair.first.steps) + len(pair.second.steps)) << len(wires)
        is_short = len(wires) <= MOST_QUBITS_AT_NEED and work <= MOST_WORK_AT_NEED
        if is_short or len(wires) <= MOST_SIMULATED_QUBITS:
            answer = self._simulated(index, pair)
        elif self._asks_qcec:
            answer = by_qcec(pair.first, pair.second, wires, question)
        else:
            answer = proof
        if answer.verdict != "undecided":
            return answer
        reasons = dict.fromkeys([proof.detail, answer.detail])
        return undecided(f"on {len(wires)} qubits, {'; '.join(reasons)}")

    def _simulated(self, index: int, pair: Pair) -> Verification:
        answer = by_simulation(pair.first, pair.second, self._wires[index], self._asked(index))
        # Slight errors that scatter among random stand-ins may add up among the real operations.
        if isinstance(answer, Bounded) and not answer.is_rounding and self._has(index, Unknown):
            return undecided("they differ slightly around opaque operations, and that may add up")
        return answer


def _methods_of(answers: Sequence[Verification]) -> str:
    return " and ".join(dict.fromkeys(str(answer.method) for answer in answers))


def _by_cancellation(
    first: Side, second: Side, wires: list[int], question: Question
) -> Verification:
    if find_spec("stim") is None:
        return undecided("install Stim for the proof by cancellation")
    from qiskit_portmatch.verification.methods._cancellation import by_cancellation

    return by_cancellation(first, second, wires, question)
