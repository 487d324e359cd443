"""Sorts gates into layers, in which the gates of a block on one pair keep together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._tape import AnyTape, Tape

Layer = tuple[float, int]  # that of a gate's block, and its place in the block
_LAST: Layer = (inf, 0)


class Layering(NamedTuple):
    order: list[int]  # of the gates
    firsts: set[int]  # the places in that order at which a layer starts, but for the first


def layerings_of(tape: Tape) -> list[Layering]:
    """In the tape's order, and as early as can be.

    The first finds the same layers in each step of a circuit that one routing was repeated for.
    """
    gates = [wires for _, wires, _ in tape.records()]
    is_gate = [kind != gate_kinds.OPAQUE for kind in tape.kinds()]
    return [_layering(gates, is_gate, keeps_order) for keeps_order in (True, False)]


def in_layers(tape: AnyTape) -> AnyTape:
    return reordered(tape, layer_order([wires for _, wires, _ in tape.records()]))


def reordered(tape: AnyTape, order: Sequence[int]) -> AnyTape:
    out = tape.select(order)
    out.shift_phase(tape.global_phase())
    return out


def layer_order(gates: Sequence[Collection[int]]) -> list[int]:
    """Each block as early as it can be. Read in order from either end, the layers are the same."""
    layers, wires = _layers(gates, keeps_order=False), defaultdict[float, set[int]](set)
    for (layer, _), gate in zip(layers, gates, strict=True):
        wires[layer].update(gate if len(gate) > 1 else ())
    # A layer ends with the blocks that the next must wait for.
    partners = [{*gate} for gate in gates]
    ahead: dict[int, set[int]] = {}
    for index in reversed(range(len(gates))):
        if len(gates[index]) > 1:
            ahead |= dict.fromkeys(gates[index], partners[index])
        else:
            partners[index] = ahead.get(min(gates[index]), set())

    def rank(index: int) -> tuple[float, bool, list[int]]:
        layer, own = layers[index][0], partners[index]
        return layer, not wires[layer + 1].isdisjoint(own), sorted(own)

    return sorted(range(len(gates)), key=rank)


def _layers(gates: Sequence[Collection[int]], keeps_order: bool) -> list[Layer]:
    """A gate on one wire goes with the next on several."""
    layers, floor = [_LAST] * len(gates), 0.0
    latest: dict[int, tuple[Layer, set[int]]] = {}  # by wire
    waiting: dict[int, list[int]] = defaultdict(list)
    for index, gate in enumerate(gates):
        if len(gate) == 1:
            waiting[min(gate)].append(index)
            continue
        on = set(gate)
        before = [latest.get(wire, ((0, 0), set())) for wire in gate]
        block, place = max(layer for layer, _ in before)
        if all(own == on for _, own in before) and block >= floor:
            layers[index] = block, place + 1
        else:
            layers[index] = max(block + 1, floor), 0
            floor = layers[index][0] * keeps_order
        for wire in gate:
            latest[wire] = layers[index], on
            for earlier in waiting.pop(wire, ()):
                layers[earlier] = layers[index]
    return layers


def _layering(gates: Sequence[Collection[int]], is_gate: list[bool], keeps_order: bool) -> Layering:
    layers, paired = _layers(gates, keeps_order), set[Layer]()
    followed: set[int] = set()
    for index in reversed(range(len(gates))):
        if is_gate[index] and len(gates[index]) > 1:
            paired.add(layers[index])
        elif followed.isdisjoint(gates[index]):  # such as a final measurement
            layers[index] = _LAST
            continue
        followed.update(gates[index])
    order = sorted(range(len(gates)), key=layers.__getitem__)
    pairs = enumerate(pairwise(layers[index] for index in order), 1)
    firsts = {
        at for at, (former, own) in pairs if former != own and former in paired and own != _LAST
    }
    return Layering(order, firsts)
