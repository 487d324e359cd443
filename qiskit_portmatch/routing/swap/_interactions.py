"""A Pauli form as blocks on two qubits, ordered only where they do not commute."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from qiskit_portmatch.graph import AngleValue, PauliForm, gate_kinds
from qiskit_portmatch.pauli import (
    BOTH,
    FULL_BLOCK,
    PAULI_KINDS,
    Block,
    axis_of,
    block_of,
    controlled_kind,
    final_operations,
)
from qiskit_portmatch.routing._joining import InnerPairs

_CONTROLLED = range(gate_kinds.FIRST_CONTROLLED, gate_kinds.END_CONTROLLED)
_TURNED = {kind: controlled_kind(axis_of(kind, 1), axis_of(kind, 0)) for kind in _CONTROLLED}

# What a routing does next: it runs the interaction of this number, or swaps these two qubits.
Move = int | tuple[int, int]


@dataclass(eq=False)
class Interaction:
    """A block, or one foreign operation on several wires, such as a barrier."""

    wires: tuple[int, ...]
    members: list[int]  # its gates in the form
    needs_edge: bool = True  # under its first two wires
    shape: list[tuple[int, int]] = field(default_factory=list)
    angles: list[AngleValue] = field(default_factory=list)
    block: Block | None = None
    # By wire: the number of its *run* there, a stretch in which everything commutes.
    runs: dict[int, int] = field(default_factory=dict)
    level: int = 0  # the longest chain of those that need an edge, before it

    @property
    def pair(self) -> tuple[int, int]:
        first, second = self.wires[:2]
        return (first, second) if first < second else (second, first)

    def prices(self) -> tuple[int, int]:
        """Its gates, and those that a swap after it adds. Qiskit shortens a longer block."""
        if self.block is None:
            return int(self.needs_edge), FULL_BLOCK
        plain, swapped = (min(recipe.gates, FULL_BLOCK) for recipe in self.block[:2])
        return plain, swapped - plain


class Interactions:
    """In order of level. Each region has at most one pair."""

    def __init__(self, form: PauliForm, inner: InnerPairs) -> None:
        """Args: form: Straightened."""
        self.form, self.gates, self.tags = form, form.records(), form.tags()
        self.final = sorted(final_operations(form))
        self.lone: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by wire: run, gate
        self.all: list[Interaction] = []
        self._collect(inner)
        self.all.sort(key=lambda one: one.level)

    def pairs(self) -> list[tuple[int, int]]:
        return [one.pair for one in self.all if one.needs_edge]

    def _collect(self, inner: InnerPairs) -> None:
        lines: dict[int, list[Interaction | int]] = defaultdict(list)  # by wire
        latest: dict[int, Interaction | None] = {}
        since: dict[int, list[int]] = defaultdict(list)  # by wire: rotations after its latest
        unclosed: dict[Interaction, list[int]] = {}  # controlled gates that no twin has undone
        final = set(self.final)
        for index, (kind, wires, _) in enumerate(self.gates):
            if index in final:
                continue
            if len(wires) == 1:
                since[wires[0]].append(index)
                if kind not in PAULI_KINDS or kind >= gate_kinds.FIRST_CLIFFORD:
                    latest[wires[0]] = None
                continue
            own, is_controlled = latest.get(wires[0]), kind in _CONTROLLED
            is_open = is_controlled and own is not None and own is latest.get(wires[1])
            if own and is_open and (unclosed[own] or not (since[wires[0]] or since[wires[1]])):
                self._absorb(own, since.pop(wires[0], []) + since.pop(wires[1], []))
            else:
                is_joined = kind != gate_kinds.OPAQUE or self.tags[index] in inner
                self.all.append(own := Interaction(wires, [], is_joined))
                unclosed[own] = []
                for wire in wires:
                    lines[wire] += [*since.pop(wire, ()), own]
                    latest[wire] = own if is_controlled else None
            own.members.append(index)
            if is_controlled:
                own.shape.append((kind := kind if wires == own.wires else _TURNED[kind], BOTH))
                word = unclosed[own]
                word[-1:] = [] if word[-1:] == [kind] else [*word[-1:], kind]
        for one in self.all:
            one.block = block_of(tuple(one.shape)) if one.shape else None
        for wire in {*lines, *since}:
            self._number_runs(wire, lines[wire] + since[wire])
        self._number_levels()

    def _absorb(self, one: Interaction, rotations: Iterable[int]) -> None:
        for index in rotations:
            kind, (wire,), (angle,) = self.gates[index]
            one.members.append(index)
            one.shape.append((kind, int(wire != one.wires[0])))
            one.angles.append(angle)

    def _number_runs(self, wire: int, line: list[Interaction | int]) -> None:
        run = former = 0
        for item in line:
            if isinstance(item, int):
                kind, _, angles = self.gates[item]
                axis = axis_of(kind, 0) if angles and kind in PAULI_KINDS else 0
            else:
                axis = item.block.commutes[wire != item.wires[0]] if item.block else 0
            run += axis != former or not axis
            former = axis
            if isinstance(item, int):
                self.lone[wire].append((run, item))
            else:
                item.runs[wire] = run

    def _number_levels(self) -> None:
        runs, floors, tops = (defaultdict[int, int](int) for _ in range(3))
        for one in self.all:
            for wire, run in one.runs.items():
                if run != runs[wire]:
                    runs[wire], floors[wire] = run, tops[wire]
            one.level = max([floors[wire] for wire in one.wires])
            for wire in one.wires:
                tops[wire] = max(tops[wire], one.level + one.needs_edge)
