"""Pairs the bodies of two circuits, at any depth, and counts how often each may run."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.converters import circuit_to_dag

from qiskit_portmatch.verification._verdicts import Question
from qiskit_portmatch.verification.reading._inlining import body_at, loop_values
from qiskit_portmatch.verification.reading._opaque import Reading
from qiskit_portmatch.verification.reading._sides import Pair

MOST_LISTED_TURNS = 64  # a loop with more is compared once, for any value of its parameter


class UnlikeError(Exception):
    """The opaque operations of two circuits cannot be paired."""


def pairs_within(first: Reading, second: Reading, question: Question) -> list[Pair]:
    """The circuits themselves, and then their bodies."""
    return list(_pairs(first, second, 1, 0, question))


def _pairs(
    first: Reading, second: Reading, turns: float, depth: int, question: Question
) -> Iterator[Pair]:
    if mismatch := first.mismatch_with(second):
        raise UnlikeError(mismatch)
    yield Pair(first.side, second.side, turns)
    for key, operation in first.opaque.items():
        for bodies, own_turns in _bodies(operation, second.opaque[key], turns, depth):
            question.check_time()
            own, others = (
                Reading(circuit_to_dag(body, False), is_left_alone=first.is_left_alone)
                for body in bodies
            )
            yield from _pairs(own, others, turns * own_turns, depth + 1, question)


def _bodies(
    first: Any, second: Any, outer_turns: float, depth: int
) -> Iterator[tuple[tuple[QuantumCircuit, ...], float]]:
    values = loop_values(first) if first.name == "for_loop" else None
    if values is None:
        turns = inf if first.name in ("for_loop", "while_loop") else 1
        blocks = (getattr(operation, "blocks", ()) for operation in (first, second))
        yield from ((bodies, turns) for bodies in zip(*blocks, strict=True))
        return
    loops = first, second
    is_constant = not any(loop.params[1] in loop.blocks[0].parameters for loop in loops)
    if values and is_constant:
        yield (first.blocks[0], second.blocks[0]), len(values)
    elif len(values) * (1 if outer_turns == inf else outer_turns) <= MOST_LISTED_TURNS:
        yield from ((tuple(body_at(loop, value) for loop in loops), 1) for value in values)
    elif values:
        # Scaled, so that a slope too slight for a proof to see is slight at the real values too.
        extremes = (values[0], values[-1]) if isinstance(values, range) else values
        value = max(1, *map(abs, extremes)) * Parameter(f"_turn_at_depth_{depth}")
        yield tuple(body_at(loop, value) for loop in loops), len(values)
