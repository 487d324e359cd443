"""`verify=True`: checks Qiskit's expansion of named gates, where it can."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import inf, remainder, tau
from typing import Any

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.search import Run
from qiskit_portmatch.verification._verdicts import (
    UNCHANGED,
    Question,
    UndecidedError,
    Verification,
    equal,
    together,
    undecided,
)
from qiskit_portmatch.verification.claims._own_results import question_within
from qiskit_portmatch.verification.methods._choosing import compared
from qiskit_portmatch.verification.reading._angles import Symbolic, combined
from qiskit_portmatch.verification.reading._bodies import UnlikeError, pairs_within
from qiskit_portmatch.verification.reading._inlining import inlined, operations_within
from qiskit_portmatch.verification.reading._opaque import Reading, is_unitary
from qiskit_portmatch.verification.reading._sides import Pair, Side

METHOD = "comparison"
MOST_NAMED = 5


def with_expansion(
    rewriting: Verification, source: DAGCircuit, expanded: DAGCircuit, run: Run
) -> Verification:
    """Extends an "equal" that starts at `expanded` back to the source, or says that it does not."""
    expansion = verify_expansion(source, expanded, run)
    if expansion:
        return together([rewriting, expansion])
    return replace(rewriting, detail=f"{rewriting.detail}, from plain gates on. {expansion.detail}")


def verify_expansion(source: DAGCircuit, expanded: DAGCircuit, run: Run) -> Verification:
    """Whether `expanded`, on the same wires, does what the gates of `source` are defined to do.

    Qiskit may rightly expand a gate in another way, as with an idle qubit for a clean ancilla. So
    the answer is never "different", and nothing is raised or warned of.
    """
    if expanded is source:
        return UNCHANGED
    with run.timing("verification"):
        circuits = [dag_to_circuit(dag, copy_operations=False) for dag in (source, expanded)]
        try:
            answer = _compare(circuits, question_within(run))
        except (UnlikeError, UndecidedError) as error:
            answer = undecided(str(error))
        except Exception as error:  # a definition is the user's code, and Qiskit may not need it
            answer = undecided(f"a definition could not be read ({type(error).__name__})")
        if answer:
            return answer
        return undecided(
            f"Qiskit's expansion of {_expanded_names(circuits)} was not shown to equal the "
            f"definition on every input: {answer.detail}. Qiskit may approximate a gate, or use an "
            "idle qubit as a clean ancilla"
        )


def _compare(circuits: Sequence[QuantumCircuit], question: Question) -> Verification:
    dags = [circuit_to_dag(inlined(circuit), copy_operations=False) for circuit in circuits]
    pairs = pairs_within(Reading(dags[0]), Reading(dags[1]), question)
    if not all(_by_wire(pair.first) == _by_wire(pair.second) for pair in pairs):
        answer = compared(pairs, question, asks_qcec=False)
        if answer.verdict != "different" or is_unitary(dags[0]):
            return answer
        return compared(pairs, replace(question, wants_phase=False), asks_qcec=False)
    includes_phase = _have_one_phase(pairs, question)
    if not includes_phase and is_unitary(dags[0]):
        return undecided("their global phases differ")
    return equal(METHOD, includes_phase)


def _by_wire(side: Side) -> dict[int, list[Any]]:
    steps = defaultdict(list)
    for index, (name, on, angles) in enumerate(side.steps):
        for wire in on:
            steps[wire].append((name, on, angles, side.numeric_gates.get(index)))
    return steps


def _have_one_phase(pairs: Sequence[Pair], question: Question) -> bool:
    parts = []
    for first, second, turns in pairs:
        for sign, side in (1, first), (-1, second):
            on_no_wire = [angles[0] for name, _, angles in side.steps if name == "global_phase"]
            weight = sign * (1 if turns == inf else turns)
            parts += [(weight, phase) for phase in (*side.phases, *on_no_wire)]
    gap = combined(0.0, parts)
    return not isinstance(gap, Symbolic) and question.accepts(abs(remainder(gap, tau)))


def _expanded_names(circuits: Sequence[QuantumCircuit]) -> str:
    before, after = ({one.name for one in operations_within(circuit)} for circuit in circuits)
    names = sorted(
        before - after or circuits[0].count_ops().keys() - circuits[1].count_ops().keys()
    )
    more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
    return ", ".join(map(repr, names[:MOST_NAMED])) + more or "the gates"
