"""Chooses where barriers should part a circuit's layers."""

from __future__ import annotations

from itertools import pairwise

from qiskit_portmatch.device._timeline import layer_digests
from qiskit_portmatch.graph import Layering, Tape, gate_kinds, layerings_of


def layering_of(tape: Tape) -> tuple[Layering, int]:
    """The one with the fewest distinct layers, and their number once the barriers stand."""
    ways = ((way, len(layer_digests(_with_barriers(tape, way)))) for way in layerings_of(tape))
    return min(ways, key=lambda entry: (entry[1], len(entry[0].firsts)))


def _with_barriers(tape: Tape, layering: Layering) -> Tape:
    out, across = Tape(tape.wire_count), sorted(set().union(*tape.pair_counts()))
    cuts = [0, *sorted(layering.firsts), len(layering.order)]
    for first, end in pairwise(cuts):
        out.extend(tape.select(layering.order[first:end]))
        out.append(gate_kinds.OPAQUE, across)
    return out
