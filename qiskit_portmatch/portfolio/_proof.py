"""`verify=True`: walks the claims from the user's circuit to a node."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from qiskit import QuantumCircuit

from qiskit_portmatch._infidelity import left_of
from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.graph import Vocabulary, recognising, with_tape
from qiskit_portmatch.nodes import (
    Approximation,
    Expansion,
    Experiment,
    NamedGates,
    Node,
    Pieces,
    SameBlocks,
    SameOperator,
    SameOutcomes,
    SameStart,
    Task,
    plainly,
)
from qiskit_portmatch.places import Relocation, composed, inverted
from qiskit_portmatch.rules import rule_tables
from qiskit_portmatch.search import Run
from qiskit_portmatch.synthesis import Piece, Synthesis, is_numeric, reassembled
from qiskit_portmatch.verification import (
    Claim,
    Verification,
    together,
    verify_approximation,
    verify_gate,
    verify_moved,
    verify_pieces,
    verify_start,
    verify_state,
    verify_terms,
    verify_trimmed,
    with_expansion,
)


def verify_lineage(node: Node, task: Task, run: Run) -> Verification:
    """A stretch of steps that keep the operator is checked as one."""
    rules, lineage = task.options.rules, list(node.lineage())[::-1]
    vocabulary = Vocabulary() if rules is None else rule_tables(rules).vocabulary
    checked, expansion, answers = lineage[0].experiment, lineage[0].claim, list[Verification]()
    for one in (one for one in lineage[1:] if not isinstance(one.claim, SameOperator)):
        assert one.parent
        if isinstance(one.claim, NamedGates):
            expansion, is_whole = one.claim.expansion, one.claim.contract.reads == "operator"
            own = [_same_gate(made, run) for made in one.claim.made]
            answers += [
                answer if is_whole else replace(answer, includes_phase=False) for answer in own
            ]
        else:
            if one.parent.experiment.tape is not checked.tape:
                answers.append(_same_operator(checked, one.parent.experiment, vocabulary, run))
            at = len(answers) * isinstance(one.claim, SameBlocks)  # the first is named to the user
            answers[at:at] = _checks_of(one, one.parent, run)
        checked = one.experiment
    answer = together([*answers, _same_operator(checked, node.experiment, vocabulary, run)])
    if answer and isinstance(expansion, Expansion):
        answer = with_expansion(answer, *expansion, run)
    scope = f"within an infidelity of {node.spent:.2g}"
    return replace(answer, detail=scope, includes_phase=False) if answer and node.spent else answer


def _same_operator(
    before: Experiment, after: Experiment, vocabulary: Vocabulary, run: Run
) -> Verification:
    pairs = zip(before.placement, after.placement, strict=True)
    moves = Relocation(*(composed(inverted(old), new) for old, new in pairs))
    first, second = (recognising(plainly(one), vocabulary) for one in (before, after))
    return verify_moved(first, second, moves, vocabulary, run)


def _checks_of(node: Node, parent: Node, run: Run) -> list[Verification]:
    claim, before, after = node.claim, parent.experiment, node.experiment
    if isinstance(claim, SameOutcomes):
        first, second = (plainly(one).to_circuit() for one in (before, after))
        return [replace(verify_trimmed(first, second, claim.contract, run), includes_phase=False)]
    if isinstance(claim, SameBlocks):
        return [_same_operator(before, after, Vocabulary(), run)]
    if isinstance(claim, Approximation):
        return [
            verify_approximation(before.tape, after.tape, left_of(node.spent, parent.spent), run)
        ]
    if isinstance(claim, SameStart):
        known = usable_zeros(before.tape, before.regions, True).wires
        spent = left_of(node.spent, parent.spent)
        return [verify_start(before.tape, after.tape, claim.shared, known, spent, run)]
    assert isinstance(claim, Pieces)
    graph, unmoved = before.graph, Relocation.none(len(before.placement.starts))
    old = reassembled(before.native, (Piece(piece.gates, piece.wires) for piece in claim.pieces))[0]
    zeros = range(old.wire_count * claim.contract.may_use_zeros)
    return [
        verify_pieces(_claims(before, claim), zeros, claim.contract.reads == "operator", run),
        verify_moved(graph, with_tape(graph, old), unmoved, Vocabulary(), run),
    ]


def _claims(before: Experiment, claim: Pieces) -> Iterator[Claim]:
    gates, tags = before.tape.records(), before.tape.tags()
    for indices, wires, *rest in claim.pieces:
        old: Any = before.regions[tags[indices[0]]].kind if tags[indices[0]] >= 0 else "unbound"
        if is_numeric(gates[indices[0]]):
            old = QuantumCircuit(len(wires))
            for kind, on, angles in map(gates.__getitem__, indices):
                old.append(Vocabulary().make(kind, angles), [*map(wires.index, on)])
        yield Claim(wires, old, *cast(Any, rest))


def _same_gate(made: Synthesis, run: Run) -> Verification:
    if made.amplitudes is not None:
        return verify_state(made.amplitudes, made.circuit, made.spent, run)
    if made.is_reordered:
        return verify_terms(made.operation, made.circuit.data[0].operation, run)
    return verify_gate(made.operation, made.circuit, run)
