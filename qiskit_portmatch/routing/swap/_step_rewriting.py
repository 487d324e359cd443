"""Rewrites the steps of a circuit, once for all that differ only in their angles."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import count

from qiskit_portmatch.graph import AngleValue, GateRecord, Linear, PauliForm, Tape, substituted
from qiskit_portmatch.pauli import straightened

MOST_DISTINCT = 6  # steps; any others stay as they are


class StepRewriter:
    def __init__(self, rewrite: Callable[[PauliForm], PauliForm]) -> None:
        self._rewrite = rewrite
        self._known: dict[Hashable, tuple[list[GateRecord], list[int], AngleValue]] = {}

    def __call__(self, step: PauliForm) -> PauliForm:
        step = straightened(step)
        gates, tags = step.records(), step.tags()
        shape = tuple((kind, wires, len(angles)) for kind, wires, angles in gates)
        if shape not in self._known:
            if len(self._known) == MOST_DISTINCT:
                return step
            done = self._rewrite(_with_symbols(gates, tags, step.wire_count))
            self._known[shape] = done.records(), done.tags(), done.global_phase()
        own, origins, phase = self._known[shape]
        values = [angle for _, _, angles in gates for angle in angles]
        out = PauliForm(Tape(step.wire_count))
        for (kind, wires, angles), origin in zip(own, origins, strict=True):
            filled = angles and [substituted(angle, values) for angle in angles]
            out.append(kind, wires, filled, tags[origin] if origin >= 0 else origin)
        out.shift_phase(step.global_phase())
        out.shift_phase(substituted(phase, values))
        return out


def _with_symbols(gates: list[GateRecord], tags: list[int], wire_count: int) -> PauliForm:
    """With a symbol for each angle, and each opaque gate tagged by its place."""
    form, symbols = PauliForm(Tape(wire_count)), count()
    for index, ((kind, wires, angles), tag) in enumerate(zip(gates, tags, strict=True)):
        own = [Linear(0.0, ((next(symbols), 1.0),)) for _ in angles]
        form.append(kind, wires, own, index if tag >= 0 else tag)
    return form
