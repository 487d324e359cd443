"""The public check of any two circuits."""

from __future__ import annotations

import time
from dataclasses import replace
from math import inf
from typing import Any, Literal

from qiskit import QuantumCircuit
from qiskit.primitives.containers.observables_array import ObservablesArray

from qiskit_portmatch.optimiser import check_amount, check_contract
from qiskit_portmatch.verification._outcomes import Comparand, same_outcomes, terms_of
from qiskit_portmatch.verification._verdicts import (
    TOLERANCE,
    Question,
    UndecidedError,
    Verification,
    different,
    undecided,
)
from qiskit_portmatch.verification.methods._choosing import compared
from qiskit_portmatch.verification.methods._instruments import by_instruments
from qiskit_portmatch.verification.reading._bodies import UnlikeError, pairs_within
from qiskit_portmatch.verification.reading._inlining import can_unroll
from qiskit_portmatch.verification.reading._logical import Logical, logical_width
from qiskit_portmatch.verification.reading._opaque import Reading, is_unitary

MOST_TOLERANCE = 0.01


def verify(
    first: QuantumCircuit,
    second: QuantumCircuit,
    *,
    preserve: Literal["operator", "outcomes"] = "operator",
    observables: Any = None,
    up_to_phase: bool = False,
    tolerance: float = TOLERANCE,
    time_limit: float | None = 60.0,
) -> Verification:
    """Whether two circuits do the same to every input state, or give the same outcomes from zero.

    A circuit with a layout stands for the circuit that was transpiled, with its ancillas in zero.
    Parameters and classical registers are matched by name. Barriers, delays and labels are ignored.

    Args:
        first: One circuit.
        second: The other.
        preserve: `"outcomes"` compares only the measured bits and the value of each term of the
            observables, or with neither the final state.
        observables: What an Estimator takes, on the qubits of the circuit before transpiling.
        up_to_phase: Whether to accept another global phase. A wide circuit's is never checked.
        tolerance: How far apart the whole circuits may be in the operator norm, up to 0.01.
        time_limit: Seconds, after which the answer is "undecided".
    """
    for circuit in first, second:
        if not isinstance(circuit, QuantumCircuit):
            raise TypeError(f"verify takes two QuantumCircuits, not {type(circuit).__name__}")
    check_amount("time_limit", time_limit)
    check_amount("tolerance", tolerance)
    if not 0 < tolerance <= MOST_TOLERANCE:
        raise ValueError(f"tolerance must be above 0 and at most {MOST_TOLERANCE}, not {tolerance}")
    deadline = time.perf_counter() + (inf if time_limit is None else time_limit)
    question = Question(deadline, tolerance, not up_to_phase)
    check_contract(preserve, 0.0)
    if preserve == "outcomes":
        answer = same_outcomes(first, second, _readout(first, observables), question)
    elif observables is None:
        answer = _compare(first, second, question)
    else:
        raise ValueError("observables go with preserve='outcomes'")
    names, others = ({symbol.name for symbol in side.parameters} for side in (first, second))
    if answer.verdict == "different" and names - others and others - names:
        return undecided(f"they name their parameters differently, as {min(names - others)!r}")
    return answer


def _readout(circuit: QuantumCircuit, observables: Any) -> Comparand:
    if observables is None:
        return Comparand(None)
    own, width = logical_width(circuit), ObservablesArray.coerce(observables).num_qubits
    if width != own:
        raise ValueError(f"the observables are on {width} qubits, and the circuit on {own}")
    return Comparand(terms_of(observables))


def _compare(first: QuantumCircuit, second: QuantumCircuit, question: Question) -> Verification:
    """Body by body, then with loops and boxes unrolled, and then outcome by outcome."""
    sides = Logical.pair(first, second)
    if sides[0].width != sides[1].width:
        return undecided(f"they have {sides[0].width} and {sides[1].width} qubits, ancillas apart")
    ancillas = frozenset(range(sides[0].width, max(first.num_qubits, second.num_qubits)))
    question = replace(question, ancillas=ancillas)
    answer = _by_parts(*sides, question)
    if answer.verdict == "undecided" and can_unroll(first, second):
        sides = Logical.pair(first, second, unrolls=True)
        answer = _by_parts(*sides, question)
    if answer.verdict != "undecided" or all(is_unitary(side.dag) for side in sides):
        return answer
    last = by_instruments(*sides, question)
    if last.verdict != "undecided":
        return last
    return undecided("; ".join(dict.fromkeys([answer.detail, last.detail])))


def _by_parts(first: Logical, second: Logical, question: Question) -> Verification:
    is_moved = first.is_moved() or second.is_moved()
    readings = [
        Reading(side.dag, side.wires, is_moved=is_moved, bits=side.bits) for side in (first, second)
    ]
    has_opaque = any(reading.opaque for reading in readings)
    if first.measured.keys() != second.measured.keys():
        if has_opaque:
            return undecided("they do not end by measuring into the same bits")
        return different("comparison", "they do not measure into the same bits")
    # Where they measure other qubits, only the outcomes are compared.
    renamed = {second.measured[bit]: wire for bit, wire in first.measured.items()}
    is_renamed = any(old != new for old, new in renamed.items())
    if is_renamed and not {*renamed} == {*renamed.values()} == {*range(first.width)}:
        return undecided("they measure other qubits into the same bits")
    for side, reading, names in zip((first, second), readings, ({}, renamed), strict=True):
        ends = side.ends_among(reading.side.wires())
        reading.side.move_home({names.get(home, home): end for home, end in ends.items()})
    shows_phase = not first.measured and is_unitary(first.dag)
    question = replace(
        question,
        wants_phase=question.wants_phase and shows_phase,
        measured=frozenset(first.measured.values()),
    )
    try:
        answer = compared(pairs_within(readings[0], readings[1], question), question)
    except (UnlikeError, UndecidedError) as error:
        return undecided(str(error))
    if answer.verdict == "different" and has_opaque:
        return undecided("they differ in or around an opaque operation, which may hide that")
    if answer and is_renamed:
        return undecided("their outcomes are the same, but they measure other qubits for them")
    return answer
