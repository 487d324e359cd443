"""The qubits whose known start may be used to drop gates."""

from __future__ import annotations

from typing import NamedTuple

from qiskit_portmatch.device import Regions
from qiskit_portmatch.graph import Tape


class Zeros(NamedTuple):
    wires: frozenset[int]  # that start at zero
    resets: frozenset[int]  # by tag


def usable_zeros(tape: Tape, regions: Regions, starts_at_zero: bool) -> Zeros:
    """None that feeds a check or a mid-circuit measurement, which is there for when it is wrong."""
    tags, middle = tape.tags(), mid_circuit_measurements(tape, regions)
    watchers = middle.union(tag for tag, region in enumerate(regions) if region.is_fence)
    resets, feeding = {tag for tag, region in enumerate(regions) if region.resets}, set[int]()
    for index in reversed(range(len(tape))) if watchers else ():
        wires, tag = tape.gate(index)[1], tags[index]
        if tag in resets and wires[0] in feeding:
            resets.remove(tag)
            feeding.remove(wires[0])
        elif tag in watchers or not (feeding.isdisjoint(wires) or _waits(regions, tag)):
            feeding.update(wires)
    return Zeros(frozenset(range(tape.wire_count * starts_at_zero)) - feeding, frozenset(resets))


def mid_circuit_measurements(tape: Tape, regions: Regions) -> set[int]:
    """The tags of those that something must wait for, and of control flow that may hold one."""
    tags, found, followed = tape.tags(), set[int](), set[int]()
    reading = {tag for tag, region in enumerate(regions) if region.measures or region.writes_bits}
    first = next((index for index, tag in enumerate(tags) if tag in reading), len(tape))
    for index in reversed(range(first, len(tape))):
        wires, tag = tape.gate(index)[1], tags[index]
        is_followed = not followed.isdisjoint(wires)
        if tag >= 0 and regions[tag].measures:
            found.update([tag] * is_followed)
        elif is_followed or not _waits(regions, tag):
            found.update([tag] * (tag >= 0 and regions[tag].writes_bits))
            followed.update(wires)
    return found


def _waits(regions: Regions, tag: int) -> bool:
    return tag >= 0 and regions[tag].only_waits
