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
from qiskit_portmatch.verification._logical import Logical
from qiskit_portmatch.verification._opaque import Reading
from qiskit_portmatch.verification._outcome_simulation import by_outcomes
from qiskit_portmatch.verification._verdicts import Question, Verification, undecided


class Readout(NamedTuple):
    terms: Sequence[Term] | None  # None for the bits if any is measured, and else the state
    starts_at_zero: bool = True


def terms_of(observables: Any) -> list[Term]:
    """Each distinct one, of anything that an Estimator takes as observables."""
    array = ObservablesArray.coerce(observables)
    labels = dict.fromkeys(label for one in np.ravel(array.tolist()) for label in one)
    return [{q: a for q, a in enumerate(reversed(label)) if a != "I"} for label in labels]


def same_outcomes(
    first: QuantumCircuit, second: QuantumCircuit, readout: Readout, question: Question
) -> Verification:
    sides = Logical.of(first), Logical.of(second)
    if sides[0].width != sides[1].width:
        return undecided(f"they have {sides[0].width} and {sides[1].width} qubits, ancillas apart")
    question = replace(question, wants_phase=False)
    proof = _by_cancellation(*sides, readout, question)
    answer = proof or by_outcomes(*sides, readout.terms, readout.starts_at_zero, question)
    if answer:
        return replace(
            answer, detail=answer.detail.replace("up to global phase", "for all that is read")
        )
    return (
        undecided(f"{proof.detail}; {answer.detail}") if answer.verdict == "undecided" else answer
    )


def _by_cancellation(
    first: Logical, second: Logical, readout: Readout, question: Question
) -> Verification:
    readings = [Reading(side.dag, side.wires, is_moved=True) for side in (first, second)]
    if find_spec("stim") is None:
        return undecided("install Stim for the proof by cancellation")
    if any(reading.opaque or reading.side.numeric_gates for reading in readings):
        return undecided("the proof takes only gates and final measurements")
    if first.measured.keys() != second.measured.keys():
        return undecided("they do not measure into the same bits")
    from qiskit_portmatch.verification._outcome_proof import Experiment, prove_outcomes

    experiments = []
    for side, reading in zip((first, second), readings, strict=True):
        reading.side.move_home(side.ends_among(reading.side.wires()))
        read = [{side.measured[bit]: "Z"} for bit in sorted(side.measured)]
        experiments.append(Experiment(reading.side, read or readout.terms, bool(read)))
    zeros = range(
        0 if readout.starts_at_zero else first.width, max(len(first.wires), len(second.wires))
    )
    return prove_outcomes(experiments[0], experiments[1], frozenset(zeros), question)
