"""The pass that merges rotations, and keeps the circuit's own gates."""

from __future__ import annotations

from collections.abc import Iterator
from math import pi
from typing import TYPE_CHECKING

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.device import Device, lifted
from qiskit_portmatch.graph import (
    ANGLE_TOLERANCE,
    AngleValue,
    GateRecord,
    Linear,
    NativeTape,
    PortGraph,
    Tape,
    gate_kinds,
    tape_in,
    weighted_sum,
    with_tape,
)
from qiskit_portmatch.graph.gate_kinds import KIND
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.passes._base import PassOptions, PortmatchPass
from qiskit_portmatch.pauli import merge_rotations
from qiskit_portmatch.search import Run

if TYPE_CHECKING:
    from typing_extensions import Unpack

_ROTATIONS = {KIND[name] for name in ("rx", "ry", "rz")}
_TURNS = _ROTATIONS | {KIND[name] for name in ("rxx", "ryy", "rzz", "rzx")}
_EIGHTHS = {KIND["t"], KIND["tdg"]}
_PHASES = _EIGHTHS | {KIND["p"], KIND["u1"]}
_EIGHTH_TURN_WORDS = ("", "t", "s", "s t", "z", "z t", "sdg", "tdg")


class MergeRotations(PortmatchPass):
    """Merges rotations about the same Pauli, through Cliffords and rotations that commute.

    It merges `rx`, `ry`, `rz`, `p`, `u1`, `t`, `tdg`, `rxx`, `ryy`, `rzz` and `rzx` of any angle.
    Each sum stays in the first gate's place and kind; that of a `t` is written in `t`, `s`, `z` and
    their inverses, or as `p`.

    Args:
        **options: Those of every pass.
    """

    def __init__(self, **options: Unpack[PassOptions]) -> None:
        super().__init__(Options(cost="gates"), **options)

    def _rewrite(self, graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
        with run.timing("merging"):
            return with_tape(graph, with_merged_rotations(tape_in(graph), cost.device, run))


def with_merged_rotations(tape: NativeTape, device: Device, run: Run) -> NativeTape:
    kinds, tags = tape.kinds(), tape.tags()
    free = {kind for kind in _TURNS | _PHASES if _is_free(kind, device)}
    form = lifted(tape, marks_origins=True)
    origins = form.tags()
    is_frozen = [kinds[origin] not in free for origin in origins]
    places = [i for i, kind in enumerate(form.kinds()) if kind in _ROTATIONS and not is_frozen[i]]
    before = [form.gate(place)[2][0] for place in places]
    merges = merge_rotations(form, run.is_late, is_frozen, merges_cliffords=True)
    if not merges:
        return tape
    run.credit.kept["merging"] += merges
    changes = {origins[i]: (old, form.gate(i)[2][0]) for i, old in zip(places, before, strict=True)}
    merged = NativeTape(Tape(tape.wire_count))
    for index, gate in enumerate(tape.records()):
        old, new = changes.get(index, (0.0, 0.0))
        if old == new:
            merged.append(*gate, tags[index])
            continue
        if gate[0] in _PHASES:  # p(θ) = exp(iθ/2) rz(θ)
            merged.shift_phase(weighted_sum([(old, 0.5), (new, -0.5)]))
        for replacement in _turned(gate, new):
            merged.append_unless_idle(replacement)
    return merged


def _is_free(kind: int, device: Device) -> bool:
    """Whether any sum may be written in place of such a gate. One that the device lacks may."""
    if device.names is None or gate_kinds.NAME[kind] not in device.names or kind in _EIGHTHS:
        return True
    name = gate_kinds.NAME[kind]
    return name in (device.everywhere or ()) or any(
        name in names for names in device.local.values()
    )


def _turned(gate: GateRecord, angle: AngleValue) -> Iterator[GateRecord]:
    kind, wires, _ = gate
    if kind not in _EIGHTHS:
        yield kind, wires, (angle,)
    elif isinstance(angle, Linear) or abs(angle - round(angle * 4 / pi) * pi / 4) > ANGLE_TOLERANCE:
        yield KIND["p"], wires, (angle,)
    else:
        for name in _EIGHTH_TURN_WORDS[round(angle * 4 / pi) % 8].split():
            yield KIND[name], wires, ()
