"""Writes a routing of interactions as a Pauli form."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import takewhile

from qiskit_portmatch.graph import GateRecord, PauliForm, Tape
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.places import Occupancy, Relocation, Routed, append_swap
from qiskit_portmatch.routing.swap._interactions import Interaction, Interactions, Move


def written(
    source: Interactions,
    starts: Sequence[int],
    *steps: Sequence[Move],
    rewrite: Callable[[PauliForm], PauliForm] | None = None,
) -> Routed:
    """Args:
    steps: The moves of each. Together they run every interaction.
    rewrite: What is done to each step.
    """
    writer, whole = InteractionWriter(source, starts), PauliForm(Tape(source.form.wire_count))
    for moves in steps:
        for move, is_swapped in _with_swaps_merged(source, moves, writer.now.places):
            if isinstance(move, int):
                first, second = writer.write(source.all[move], is_swapped)[:2]
            else:
                append_swap(writer.out, first := move[0], second := move[1])
            if is_swapped:
                writer.now.swap(first, second)
        whole.extend(rewrite(writer.out) if rewrite else writer.out)
        writer.out = PauliForm(Tape(whole.wire_count))
    writer.out = whole
    return writer.finish()


class InteractionWriter:
    """Writes interactions where their qubits are, after the lone gates that must precede them."""

    def __init__(self, source: Interactions, starts: Sequence[int]) -> None:
        self._source, self._starts = source, list(starts)
        self.out = PauliForm(Tape(source.form.wire_count))
        self.out.shift_phase(source.form.global_phase())
        self.now = Occupancy(starts, source.form.wire_count)
        self._lone = {wire: gates[::-1] for wire, gates in source.lone.items()}

    def write(self, one: Interaction, is_swapped: bool = False) -> list[int]:
        self.catch_up(one)
        places = [self.now.places[wire] for wire in one.wires]
        if one.block is None:
            self._copy(one.members[0])
        else:
            recipe = one.block.swapped if is_swapped else one.block.plain
            recipe.write(self.out, places, one.angles)
        return places

    def catch_up(self, one: Interaction) -> None:
        for wire, run in one.runs.items():
            lone = self._lone.get(wire)
            while lone and lone[-1][0] <= run:
                self._copy(lone.pop()[1])

    def pending(self, one: Interaction, wire: int) -> list[GateRecord]:
        """The lone gates that `catch_up` would write on the wire."""
        due = takewhile(lambda lone: lone[0] <= one.runs[wire], reversed(self._lone.get(wire, [])))
        return [self._source.gates[index] for _, index in due]

    def skip_to(self, one: Interaction) -> None:
        for wire in one.wires:
            for _ in self.pending(one, wire):
                self._lone[wire].pop()

    def finish(self) -> Routed:
        rest = [index for lone in self._lone.values() for _, index in lone]
        for index in sorted(rest) + self._source.final:
            self._copy(index)
        ends = self.now.places[: len(self._starts)]
        return Routed(straightened(self.out), Relocation(self._starts, ends))

    def _copy(self, index: int) -> None:
        kind, wires, angles = self._source.gates[index]
        places = [self.now.places[wire] for wire in wires]
        self.out.append(kind, places, angles, self._source.tags[index])


def _with_swaps_merged(
    source: Interactions, moves: Sequence[Move], starts: Sequence[int]
) -> list[tuple[Move, bool]]:
    """Each move, and whether it ends in a swap. A swap joins the block just before it."""
    now, merged = Occupancy(starts, source.form.wire_count), list[tuple[Move, bool]]()
    latest: dict[int, int | None] = {}  # by qubit: where in `merged` its open block is
    for move in moves:
        if isinstance(move, int):
            one = source.all[move]
            for wire in one.wires:
                latest[now.places[wire]] = len(merged) if one.block else None
            merged.append((move, False))
            continue
        first, second = move
        if (at := latest.get(first)) is not None and at == latest.get(second):
            merged[at] = merged[at][0], True
        else:
            merged.append((move, True))
        latest[first] = latest[second] = None
        now.swap(first, second)
    return merged
