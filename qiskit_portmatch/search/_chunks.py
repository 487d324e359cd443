"""Cuts a long tape into chunks. Any stretch of a tape is convex, so they never conflict."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from math import isqrt

from qiskit_portmatch.graph import Tape

LEAST_GATES = 200
MOST_GATES = 131_072
# A chunk of a wide circuit must be long, or most of it would lie at a seam.
GATES_PER_WIRE = 6


def chunks_of(tape: Tape, shift: float) -> list[Tape]:
    """The cuts move along by `shift` of a chunk, from 0 to 1. A short tape stays whole.

    Seams and jobs both cost something, so chunks grow in size as well as in number.
    """
    least = max(LEAST_GATES, GATES_PER_WIRE * len(tape.used_wires()))
    size = min(max(least, isqrt(least * len(tape) // 2)), MOST_GATES)
    count = len(tape) // (2 * size) * 2  # even, to share well among workers
    if count < 2:
        return [tape]
    cuts = {0, len(tape), *(int((index + shift) * len(tape) / count) for index in range(count))}
    return [tape.select(range(first, end)) for first, end in pairwise(sorted(cuts))]


def joined(whole: Tape, parts: Iterable[Tape]) -> Tape:
    """What has become of the chunks of `whole`, as one tape."""
    tape = Tape(whole.wire_count)
    tape.shift_phase(whole.global_phase())
    for part in parts:
        tape.extend(part)
    return tape
