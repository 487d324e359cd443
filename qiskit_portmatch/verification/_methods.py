"""Tries the methods in turn: cancellation, simulation, and then MQT QCEC."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from typing import TypeVar

from qiskit_portmatch.verification._angles import NeedsNumbersError
from qiskit_portmatch.verification._qcec import by_qcec
from qiskit_portmatch.verification._sides import Side
from qiskit_portmatch.verification._simulation import by_simulation
from qiskit_portmatch.verification._verdicts import Question, Verification, equal, undecided

MOST_SIMULATED_QUBITS = 16
# Somewhat wider circuits are simulated if nothing has decided, and it would take a few seconds.
MOST_QUBITS_AT_NEED, MOST_WORK_AT_NEED = 24, 2**33

Read = TypeVar("Read")


def symbolic_if_possible(read: Callable[[bool], Read]) -> Read:
    """Args: read: Makes both sides, with symbols if it is given True."""
    try:
        return read(True)
    except NeedsNumbersError:
        return read(False)


def compared(first: Side, second: Side, question: Question) -> Verification:
    wires = sorted(first.wires() | second.wires())
    proof = _by_cancellation(first, second, wires, question)
    is_narrow = len(wires) <= MOST_SIMULATED_QUBITS
    if proof.verdict == "different":
        return proof
    if proof:
        scope = _scope(first, second, is_proof=True)
        if not (is_narrow and question.wants_phase):
            return equal(str(proof.method), scope=scope)
        phase = by_simulation(first, second, wires, question)
        if phase.verdict == "different":
            return phase
        return equal(str(proof.method) + " and simulation" * bool(phase), bool(phase), scope)
    work = (len(first.steps) + len(second.steps)) << len(wires)
    is_simulable = is_narrow or (len(wires) <= MOST_QUBITS_AT_NEED and work <= MOST_WORK_AT_NEED)
    answer = (by_simulation if is_simulable else by_qcec)(first, second, wires, question)
    if answer and (scope := _scope(first, second, is_proof=False)):
        return replace(answer, detail=f"{answer.detail}, {scope}")
    if answer.verdict != "undecided":
        return answer
    reasons = dict.fromkeys([proof.detail, answer.detail])
    return undecided(f"on {len(wires)} qubits, {'; '.join(reasons)}")


def _scope(first: Side, second: Side, is_proof: bool) -> str:
    if first.keeps_symbols and not (first.has_parameters() or second.has_parameters()):
        return ""
    is_general = is_proof and first.keeps_symbols
    return f"{'for all' if is_general else 'at random'} values of the parameters"


def _by_cancellation(
    first: Side, second: Side, wires: list[int], question: Question
) -> Verification:
    if find_spec("stim") is None:
        return undecided("install Stim for the proof by cancellation")
    from qiskit_portmatch.verification._cancellation import by_cancellation

    return by_cancellation(first, second, wires, question)
