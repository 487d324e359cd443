"""Multiplies each rotation by the stabilisers that still hold, where that shortens its string.

The frame router then has cheaper rotations to place.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from qiskit_portmatch.graph import PauliForm, Tape, weighted_sum
from qiskit_portmatch.pauli import Pauli, append_rotation, members, straightened
from qiskit_portmatch.synthesis import at_the_input

LEAST_MEAN_WEIGHT = 2.5
MOST_LEFT = 0.85


def lightened(form: PauliForm, hops: Any) -> PauliForm | None:
    """None unless its strings are long, and clearly fewer gates are left.

    Args:
        form: Straightened, and from zero.
        hops: Between each two wires; None if all are coupled.
    """
    if (parts := at_the_input(form)) is None:
        return None
    rotations, following = parts
    if sum(pauli.weight for pauli, _ in rotations) <= LEAST_MEAN_WEIGHT * len(rotations):
        return None

    @cache
    def length(support: int) -> int:
        steps = pairwise(members(support))
        return sum(1 if hops is None else min(hops[step], 2) + 1 for step in steps)

    out = PauliForm(Tape(form.wire_count))
    holding = [1 << wire for wire in form.used_wires()]  # strings of Z that generate them
    for number, (pauli, angle) in enumerate(rotations):
        holding = _commuting(holding, pauli.xs)
        if len(holding) < 2 and number < len(rotations) / 2:  # too few are left for the rest
            return None
        light = _lightest(pauli, holding, length)
        if light.weight:
            append_rotation(out, light.axes(), weighted_sum([(angle, light.sign)]))
    out.extend(following)
    out = straightened(out)
    return out if out.count(2) < MOST_LEFT * form.count(2) else None


def _commuting(strings: Sequence[int], xs: int) -> list[int]:
    clashing = sorted((zs for zs in strings if (zs & xs).bit_count() % 2), key=int.bit_count)
    others = [zs for zs in strings if zs not in clashing]
    return others + [zs ^ clashing[0] for zs in clashing[1:]]


def _lightest(pauli: Pauli, strings: Sequence[int], length: Callable[[int], int]) -> Pauli:
    while True:
        former = pauli
        for zs in strings:
            if zs & pauli.zs and length(pauli.xs | pauli.zs ^ zs) < length(pauli.xs | pauli.zs):
                pauli = pauli.times(Pauli(zs=zs))
        if pauli is former:
            return pauli
