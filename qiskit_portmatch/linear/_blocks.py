"""Collects maximal CX+Rz blocks of a tape, in one pass.

Every gate gets a *stage*, as early as its wires allow: even for a gate that joins a block, odd for
one that does not. Gates sorted by stage are in a valid order, so every block is convex.

In a block each wire has two *roles*, control and target, played by two of its axes. For `cx` they
are Z and X. In a Pauli form they are found as the block grows, which makes it a CX circuit up to a
change of basis on each wire.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from qiskit_portmatch.graph import GateRecord, gate_kinds
from qiskit_portmatch.graph.gate_kinds import KIND
from qiskit_portmatch.pauli import axis_of
from qiskit_portmatch.pauli.clifford_group import X, Y, Z

CONTROL, TARGET = 0, 1
CX, SWAP = KIND["cx"], KIND["swap"]
AXES = {
    **{KIND[name]: X for name in ("rx", "x", "sx", "sxdg")},
    **{KIND[name]: Y for name in ("ry", "y")},
    **{KIND[name]: Z for name in ("rz", "z", "s", "sdg", "t", "tdg", "p", "u1")},
}


@dataclass
class LinearBlock:
    stage: int
    members: list[int] = field(default_factory=list)
    roles: dict[int, list[int]] = field(default_factory=dict)  # by wire: an axis, or 0, for each
    is_oriented: bool = False  # whether control and target may no longer trade places

    def turn_round(self) -> None:
        for axes in self.roles.values():
            axes.reverse()

    def role_for(self, wire: int, axis: int) -> tuple[int, ...]:
        """The roles that an axis could play on a wire."""
        axes = self.roles[wire]
        return tuple(
            role for role in (CONTROL, TARGET) if axes[role] == (axis if axis in axes else 0)
        )


class BlockCollector:
    """Args: with_phases: Whether rotations join blocks; else they are only commuted aside."""

    def __init__(self, gates: Sequence[GateRecord], with_phases: bool, is_pauli_form: bool) -> None:
        self.stages: list[int] = []  # by gate
        self._with_phases, self._is_pauli_form = with_phases, is_pauli_form
        self._reached: dict[int, int] = {}  # by wire: the stage of its latest gate
        self._open: dict[int, LinearBlock] = {}  # by wire
        self._passed: dict[int, int] = {}  # by wire: the axis of gates put after its open block
        self._blocks: list[LinearBlock] = []
        for index, (kind, wires, _) in enumerate(gates):
            if len(wires) == 1 and kind in AXES:
                self.stages.append(self._take_turn(index, wires[0], AXES[kind]))
            elif kind in (CX, SWAP) and not is_pauli_form:
                self.stages.append(self._take_pair(index, wires, (Z, X), kind == SWAP))
            elif gate_kinds.FIRST_CONTROLLED <= kind < gate_kinds.END_CONTROLLED:
                self.stages.append(
                    self._take_pair(index, wires, (axis_of(kind, 0), axis_of(kind, 1)))
                )
            else:
                self.stages.append(self._take_other(wires))

    def blocks(self) -> Iterator[LinearBlock]:
        return (block for block in self._blocks if block.members)

    def _take_other(self, wires: Sequence[int]) -> int:
        stage = max([self._reached.get(wire, 0) + (wire in self._passed) for wire in wires]) | 1
        for wire in wires:
            self._close(wire, stage)
        return stage

    def _close(self, wire: int, stage: int) -> None:
        self._reached[wire] = stage
        self._open.pop(wire, None)
        self._passed.pop(wire, None)

    def _take_turn(self, index: int, wire: int, axis: int) -> int:
        block = self._open.get(wire)
        if block is None or self._passed.get(wire, axis) != axis:
            return self._take_other([wire])
        if self._with_phases and (self._is_pauli_form or axis == Z):
            roles = block.role_for(wire, axis)
            if roles == (TARGET,) and not block.is_oriented:
                block.turn_round()
            if CONTROL in block.role_for(wire, axis):
                block.roles[wire][CONTROL], block.is_oriented = axis, True
                block.members.append(index)
                return block.stage
        self._passed[wire] = axis
        return block.stage + 1

    def _take_pair(
        self, index: int, wires: Sequence[int], axes: Sequence[int], swaps: bool = False
    ) -> int:
        for wire, axis in zip(wires, axes, strict=True):
            if wire in self._passed and (swaps or self._passed[wire] != axis):
                self._close(wire, self._reached[wire] + 1)
        stage = max([self._reached.get(wire, 0) for wire in wires]) + 1 & ~1
        while not self._join(index, wires, axes, stage):
            stage += 2
        return stage

    def _join(self, index: int, wires: Sequence[int], axes: Sequence[int], stage: int) -> bool:
        first, second = (self._block_at(wire, stage) for wire in wires)
        if not self._is_pauli_form:
            role = CONTROL
        elif (role := self._fit(first, second, wires, axes)) < 0:
            return False
        first.roles[wires[0]][role], second.roles[wires[1]][1 - role] = axes
        if len(first.members) < len(second.members):
            first, second = second, first
        if second is not first:
            first.members += second.members
            first.roles |= second.roles
            first.is_oriented |= second.is_oriented
            second.members = []
            self._open.update(
                {wire: first for wire in second.roles if self._open.get(wire) is second}
            )
        first.members.append(index)
        return True

    def _block_at(self, wire: int, stage: int) -> LinearBlock:
        if wire not in self._open or self._open[wire].stage != stage:
            self._close(wire, stage)
            axes = [0, 0] if self._is_pauli_form else [Z, X]
            self._open[wire] = LinearBlock(
                stage, roles={wire: axes}, is_oriented=not self._is_pauli_form
            )
            self._blocks.append(self._open[wire])
        return self._open[wire]

    def _fit(
        self, first: LinearBlock, second: LinearBlock, wires: Sequence[int], axes: Sequence[int]
    ) -> int:
        """The first wire's role, after turning a block round if that helps; or -1."""
        own, other = first.role_for(wires[0], axes[0]), second.role_for(wires[1], axes[1])
        for role in own:
            if 1 - role in other:
                return role
        free = [block for block in (first, second) if not block.is_oriented]
        if not (own and other and free) or first is second:
            return -1
        min(free, key=lambda block: len(block.roles)).turn_round()
        return first.role_for(wires[0], axes[0])[0]
