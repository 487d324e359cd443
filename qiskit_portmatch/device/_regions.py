"""Regions: the parts of a circuit that stand on a tape as opaque gates, such as control flow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from qiskit_portmatch._operations import is_fence, is_measurement, is_reset
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._figures import Figures, stated_seconds, turns_of
from qiskit_portmatch.graph import PortGraph, Tape, opaque_nodes

_GATES_IN_A_SWAP = 3


class Region(NamedTuple):
    """All that routing and pricing need to know of one. Its qubits are numbered from 0."""

    name: str
    width: int
    pairs: Mapping[tuple[int, int], int] = {}  # the gates that it runs on each, the lower first
    layers: int = 0  # of those gates
    is_pinned: bool = False  # by a gate on three or more qubits, which no routing can place
    pause: float | None = None  # its seconds, if its qubits merely wait
    seconds: float | None = None  # that it is stated to last
    measures: bool = False  # one qubit, and does nothing else
    resets: bool = False  # likewise
    writes_bits: bool = False  # by a measurement among other things
    has_bodies: bool = False
    is_barrier: bool = False
    is_fence: bool = False  # a barrier of ours, beside a gate of an error check

    @property
    def only_waits(self) -> bool:
        """As a barrier and a delay do. A saved state, say, takes no time but is looked at."""
        return self.is_barrier or self.name == "delay"

    @property
    def kind(self) -> str:
        """Its name, but the usual one for any measurement."""
        return "measure" if self.measures else self.name

    @property
    def needs_edges(self) -> bool:
        return self.is_pinned or bool(self.pairs)


Regions = Sequence[Region]  # by tag


def regions_of(graph: PortGraph, device: Device) -> Regions:
    return [_region_of(node, device) for node in opaque_nodes(graph)]


def _region_of(node: Any, device: Device) -> Region:
    name, width = node.name, len(node.qargs)
    if node.is_directive() or name == "delay":
        pause, is_barrier = stated_seconds(node, device.calibration) or 0.0, name == "barrier"
        return Region(name, width, pause=pause, is_barrier=is_barrier, is_fence=is_fence(node))
    if is_measurement(node) or is_reset(node):
        return Region(name, width, measures=bool(node.cargs), resets=not node.cargs)
    if not node.is_control_flow():
        own = {(0, 1): 1} if width == 2 else {}
        return Region(name, width, own, width == 2, width > 2, writes_bits=bool(node.cargs))
    bodies, turns = [Figures(body, Device()) for body in node.op.blocks], turns_of(node.op)
    pairs, widest = Counter[tuple[int, int]](), 0
    for (inner, on), count in (item for body in bodies for item in body.operations.items()):
        widest = max(widest, len(on))
        if len(on) == 2:
            pairs[min(on), max(on)] += turns * count * (_GATES_IN_A_SWAP if inner == "swap" else 1)
    layers = turns * sum(body.two_qubit_depth for body in bodies)
    seconds = stated_seconds(node, device.calibration)
    measures = any(body.measurements for body in bodies)
    return Region(
        name,
        width,
        pairs,
        layers,
        widest > 2,
        seconds=seconds,
        writes_bits=measures,
        has_bodies=True,
    )


def placed_regions(tape: Tape, regions: Regions) -> list[tuple[Region, tuple[int, ...]]]:
    """Each with its qubits. Without the regions, there are none."""
    gates = tape.opaque_gates() if regions else ()
    return [(regions[tag], wires[: regions[tag].width]) for tag, wires in gates]


def gates_by_pair(tape: Tape, regions: Regions) -> Counter[tuple[int, int]]:
    """Those within regions too, with the lower qubit first."""
    counts = Counter[tuple[int, int]]()
    for pair, count in (*tape.pair_counts().items(), *pairs_within(tape, regions)):
        counts[min(pair), max(pair)] += count
    return counts


def gates_within(tape: Tape, regions: Regions) -> int:
    return sum(count for _, count in pairs_within(tape, regions))


def pairs_within(tape: Tape, regions: Regions) -> list[tuple[tuple[int, int], int]]:
    if not any(region.pairs for region in regions):
        return []
    placed = placed_regions(tape, regions)
    return [((on[a], on[b]), n) for region, on in placed for (a, b), n in region.pairs.items()]
