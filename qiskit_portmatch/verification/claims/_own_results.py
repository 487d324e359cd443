"""`verify=True`: checks what we made of a circuit. A changed opaque operation is a fault too."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, partial
from math import inf
from typing import Any

from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import LinearFunction, PermutationGate
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import ContractIdleWiresInControlFlow

from qiskit_portmatch.graph import (
    MOST_MATRIX_QUBITS,
    Linear,
    PortGraph,
    Vocabulary,
    gate_kinds,
    opaque_nodes,
    tape_in,
)
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.search import Run
from qiskit_portmatch.verification._verdicts import (
    Question,
    UndecidedError,
    Verification,
    different,
    equal,
    undecided,
)
from qiskit_portmatch.verification.methods._block_by_block import distance_block_by_block
from qiskit_portmatch.verification.methods._choosing import compared
from qiskit_portmatch.verification.reading._angles import Angle, Symbolic
from qiskit_portmatch.verification.reading._bodies import UnlikeError, pairs_within
from qiskit_portmatch.verification.reading._opaque import Reading, is_unitary
from qiskit_portmatch.verification.reading._sides import Pair, Side

LEAST_SECONDS = 1.0  # however short the time limit


def verify_equal(before: DAGCircuit, after: DAGCircuit, run: Run) -> Verification:
    """Warns if it cannot decide.

    Raises:
        TranspilerError: If they differ.
    """
    return checked(partial(_compare_dags, before, after), run)


def verify_moved(
    before: PortGraph, after: PortGraph, moves: Relocation, vocabulary: Vocabulary, run: Run
) -> Verification:
    """As `verify_equal`, for a graph and what has become of it, whose qubits may have moved."""

    def compare(question: Question) -> Verification:
        first = _side_of(before, *Relocation.none(len(moves.starts)), vocabulary)
        return compared([Pair(first, _side_of(after, *moves, vocabulary))], question)

    return checked(compare, run)


def verify_finish(before: DAGCircuit, after: DAGCircuit, run: Run) -> Verification:
    """Of what Qiskit's last passes have made. They may round angles, which is no fault of ours."""

    def compare(question: Question) -> Verification:
        question = replace(question, wants_phase=is_unitary(before))
        # Those passes also take idle qubits out of control flow.
        narrowed = [ContractIdleWiresInControlFlow().run(copy(dag)) for dag in (before, after)]
        circuits = [dag_to_circuit(dag, copy_operations=False) for dag in narrowed]
        if question.accepts(distance_block_by_block(*circuits)):
            return equal("comparison", includes_phase=True)
        try:
            first, second = map(Reading, narrowed)
            pairs = pairs_within(first, second, question)
            answer = compared(pairs, question, asks_qcec=False)
        except (UnlikeError, UndecidedError) as error:
            answer = undecided(str(error))
        if answer:
            return replace(answer, includes_phase=answer.includes_phase or not question.wants_phase)
        return undecided(f"Qiskit's last passes may have rounded the circuit: {answer.detail}")

    return checked(compare, run)


def question_within(run: Run) -> Question:
    limit = inf if run.time_limit is None else run.time_limit
    return Question(time.perf_counter() + max(limit - run.elapsed(), LEAST_SECONDS))


def checked(compare: Callable[[Question], Verification], run: Run) -> Verification:
    with run.timing("verification"):
        answer = compare(question_within(run))
    if answer.verdict == "different":
        raise TranspilerError(
            f"qiskit-portmatch's result does not equal its input: by {answer.method}, "
            f"{answer.detail}. Please report this bug"
        )
    if not answer:
        warnings.warn(f"verify=True cannot decide: {answer.detail}", RuntimeWarning, stacklevel=1)
    return answer


def _compare_dags(before: DAGCircuit, after: DAGCircuit, question: Question) -> Verification:
    first, second = (Reading(dag, is_left_alone=_is_left_alone) for dag in (before, after))
    try:
        return compared(pairs_within(first, second, question), question)
    except UnlikeError as error:
        return different("comparison", str(error))
    except UndecidedError as error:
        return undecided(str(error))


def _is_left_alone(node: Any) -> bool:
    if node.label is not None or node.is_standard_gate():
        return node.label is not None
    is_linear = isinstance(node.op, LinearFunction | PermutationGate)
    return not isinstance(node.op, Gate) or (len(node.qargs) > MOST_MATRIX_QUBITS and not is_linear)


def _side_of(
    graph: PortGraph,
    starts: Sequence[int],
    ends: Sequence[int],
    vocabulary: Vocabulary,
) -> Side:
    def angle_for(value: float | Linear) -> Angle:
        if not isinstance(value, Linear):
            return value
        return Symbolic(value.constant, {f"s{symbol}": weight for symbol, weight in value.terms})

    side, tape = Side(), tape_in(graph)
    number = {start: wire for wire, start in enumerate(starts)}
    renumbered = cache(lambda wires: [number[wire] for wire in wires])
    side.phases.append(angle_for(tape.global_phase()))
    for (kind, wires, values), tag in zip(tape.records(), tape.tags(), strict=True):
        if kind == gate_kinds.OPAQUE:
            side.add_stand_in(tag, renumbered(wires[: len(opaque_nodes(graph)[tag].qargs)]))
        elif kind < gate_kinds.FIRST_CUSTOM:
            angles = [angle_for(value) for value in values] if values else ()
            side.steps.append((gate_kinds.NAME[kind], renumbered(wires), angles))
        else:
            gate = vocabulary.make(kind, [_expression(angle_for(value)) for value in values])
            side.add_operation(gate, renumbered(wires))
    side.move_home({wire: number[end] for wire, end in enumerate(ends)})
    return side


def _expression(angle: Angle) -> Any:
    if not isinstance(angle, Symbolic):
        return angle
    return angle.constant + sum(w * Parameter(str(name)) for name, w in angle.weights.items())
