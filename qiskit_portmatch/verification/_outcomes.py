"""Whether two circuits give the same outcomes: bits, the values of observables, or a state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives.containers.observables_array import ObservablesArray

from qiskit_portmatch._contract import Term
from qiskit_portmatch.verification._verdicts import (
    Question,
    UndecidedError,
    Verification,
    different,
    undecided,
)
from qiskit_portmatch.verification.methods._outcome_simulation import by_outcomes
from qiskit_portmatch.verification.reading._deferring import Ancillas, deferred
from qiskit_portmatch.verification.reading._logical import Logical


class Comparand(NamedTuple):
    terms: Sequence[Term] | None  # read besides the bits; with neither, the state is
    starts_at_zero: bool = True


def terms_of(observables: Any) -> list[Term]:
    """Each distinct one, of anything that an Estimator takes as observables."""
    array = ObservablesArray.coerce(observables)
    labels = dict.fromkeys(label for one in np.ravel(array.tolist()) for label in one)
    return [{q: a for q, a in enumerate(reversed(label)) if a != "I"} for label in labels]


def same_outcomes(
    first: QuantumCircuit, second: QuantumCircuit, readout: Comparand, question: Question
) -> Verification:
    sides = Logical.pair(first, second)
    if sides[0].width != sides[1].width:
        return undecided(f"they have {sides[0].width} and {sides[1].width} qubits, ancillas apart")
    measuring = [side.measures() for side in sides]
    if readout.terms is None and measuring[0] != measuring[1]:
        return different("comparison", "only one of them measures")
    question, reads_bits = replace(question, wants_phase=False), all(measuring)
    proof = _by_cancellation(sides, readout, reads_bits, question)
    answer = proof or by_outcomes(
        *sides, readout.terms, reads_bits, readout.starts_at_zero, question
    )
    if answer:
        return replace(
            answer, detail=answer.detail.replace("up to global phase", "for all that is read")
        )
    return (
        undecided(f"{proof.detail}; {answer.detail}") if answer.verdict == "undecided" else answer
    )


def _by_cancellation(
    sides: Sequence[Logical], readout: Comparand, reads_bits: bool, question: Question
) -> Verification:
    if find_spec("stim") is None:
        return undecided("install Stim for the proof by cancellation")
    if not reads_bits:
        return _proof(sides, readout, False, question)
    answer = _proof(sides, readout, True, question)
    return answer if readout.terms is None else answer and _proof(sides, readout, False, question)


def _proof(
    sides: Sequence[Logical], readout: Comparand, of_bits: bool, question: Question
) -> Verification:
    """Of the bits, or else of what the measurements leave: the terms' values, or the state."""
    from qiskit_portmatch.verification.methods._outcome_proof import Experiment, prove_outcomes

    ancillas = Ancillas(max(len(side.wires) for side in sides))
    try:
        first, second = (deferred(side, ancillas, collapses=not of_bits) for side in sides)
    except UndecidedError as error:
        return undecided(str(error))
    if of_bits and first.holders.keys() != second.holders.keys():
        return undecided("they do not measure into the same bits")
    own, other = (
        Experiment(side, [{holders[bit]: "Z"} for bit in sorted(holders)], True)
        if of_bits
        else Experiment(side, readout.terms, False)
        for side, holders in (first, second)
    )
    zeros = range(0 if readout.starts_at_zero else sides[0].width, ancillas.end())
    return prove_outcomes(own, other, frozenset(zeros), question)
