"""Collects networks of matchgates on lines of wires, whatever one-qubit gates stand between.

Push all one-qubit gates to the end. Each block on two qubits is then up to three rotations about
pairs of axes. Blocks on a line are matchgates if, on each wire, all those axes lie in one plane.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qiskit_portmatch.device import ENTANGLERS
from qiskit_portmatch.graph import GateRecord
from qiskit_portmatch.synthesis._pieces import is_numeric, product_of
from qiskit_portmatch.synthesis._small_gates import weyl

FLAT = 1e-7  # an angle out of the plane that passes here; the error is measured later
LOOKAHEAD = 4  # blocks on a wire
PATIENCE = 8  # blocks for each wire that are put off, before a network is taken as complete
XYZ = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


class Port(NamedTuple):
    """What a block does on one of its wires."""

    axes: Any  # of its rotations, each as long as its angle, as they stand before the block
    local: Any  # the product of its one-qubit gates


@dataclass(eq=False)
class MatrixBlock:
    """Numeric gates on one or two wires, or any one other gate."""

    wires: tuple[int, ...]
    is_numeric: bool
    indices: list[int] = field(default_factory=list)
    gates: list[GateRecord] = field(default_factory=list)
    followers: dict[int, MatrixBlock] = field(default_factory=dict)  # by wire

    @cached_property
    def matrix(self) -> Any:
        return product_of(self.gates, self.wires)

    @cached_property
    def ports(self) -> dict[int, Port]:
        """None unless it takes two CX at most."""
        if not self.is_numeric or len(self.wires) != 2:
            return {}
        parts = weyl(self.matrix)
        angles, sides = [[parts.a], [parts.b]], ((parts.K1r, parts.K2r), (parts.K1l, parts.K2l))
        ports = (Port(angles * turn_of(first)[:2], last @ first) for last, first in sides)
        return dict(zip(self.wires, ports, strict=True)) if abs(parts.c) < FLAT else {}

    def between(self, before: Sequence[Any]) -> tuple[Any, list[Any]]:
        """Its matrix from these frames, by wire, to those that its one-qubit gates make of them."""
        # Or else rounding would build up along a long wire, and count in every later block.
        ports = zip(self.ports.values(), before, strict=True)
        after = [unitary_near(port.local @ frame) for port, frame in ports]
        return kron(*after[::-1]).conj().T @ self.matrix @ kron(*before[::-1]), after


class Network(NamedTuple):
    line: list[int]
    blocks: list[MatrixBlock]
    normals: Any  # by place on the line


def kron(first: Any, second: Any) -> Any:
    """Of two matrices. NumPy's takes ten times as long on small ones."""
    return (first[:, None, :, None] * second[:, None]).reshape(len(first) * len(second), -1)


def turn_of(matrix: Any) -> Any:
    """Of the Bloch sphere."""
    return (XYZ.reshape(3, 4).conj() @ (matrix @ XYZ @ matrix.conj().T).reshape(3, 4).T).real / 2


def frame_along(normal: Any) -> Any:
    """A one-qubit gate that takes Z to that axis, up to its sign."""
    return np.linalg.eigh(np.tensordot(normal, XYZ, 1))[1]


def unitary_near(matrix: Any) -> Any:
    left, _, right = np.linalg.svd(matrix)
    return left @ right


def blocks_of(gates: Sequence[GateRecord], joins_all: bool = False) -> list[MatrixBlock]:
    """A gate that is worth two CX is a block of its own, since the next may be no matchgate.

    Args:
        joins_all: Whether such a gate joins the others on its pair after all.
    """
    blocks, latest = list[MatrixBlock](), dict[int, MatrixBlock]()
    for index, gate in enumerate(gates):
        kind, wires, _ = gate
        block, is_known = latest.get(wires[0]), is_numeric(gate) and len(wires) <= 2
        if block and is_known and len(wires) == 2:
            is_run = joins_all or (kind in ENTANGLERS and block.gates[0][0] in ENTANGLERS)
            block = block if is_run and block is latest.get(wires[1]) else None
        if not (block and block.is_numeric and is_known):
            blocks.append(block := MatrixBlock(wires, is_known))
            for wire in wires:
                if wire in latest:
                    latest[wire].followers[wire] = block
                latest[wire] = block
        block.indices.append(index)
        block.gates.append(gate)
    return blocks


def networks_among(blocks: Sequence[MatrixBlock]) -> Iterator[MatrixBlock | Network]:
    """All of them, in an order in which they can run."""
    waiting = deque(blocks)
    patience = PATIENCE * len({wire for block in blocks for wire in block.wires})
    while waiting:
        lines, later, closed, idle = _Lines(), list[MatrixBlock](), set[int](), 0
        while waiting and idle < patience:
            block = waiting.popleft()
            is_open = closed.isdisjoint(block.wires)
            if is_open and lines.takes(block):
                idle = 0
            elif is_open and lines.frames.keys().isdisjoint(block.wires):
                yield block
            else:
                later.append(block)
                closed.update(block.wires)
                idle += 1
        waiting.extendleft(reversed(later))
        yield from lines.networks()


class _Lines:
    def __init__(self) -> None:
        self.frames: dict[int, Any] = {}  # by wire: the turn of its one-qubit gates so far
        self._axes: dict[int, list[Any]] = defaultdict(list)  # as they stand at the start
        self._moments: dict[int, Any] = defaultdict(float)
        self._lines: dict[int, list[int]] = {}  # by each of its wires
        self._blocks: list[MatrixBlock] = []

    def takes(self, block: MatrixBlock) -> bool:
        line = self._joined(*block.wires) if len(block.wires) == 2 else None
        if line is None or not block.ports:
            return False
        axes = {w: port.axes @ self.frames.get(w, np.eye(3)) for w, port in block.ports.items()}
        moments = {wire: self._moments[wire] + own.T @ own for wire, own in axes.items()}
        if any(
            np.linalg.eigvalsh(own)[0] > FLAT**2 * max(1, own.trace()) for own in moments.values()
        ):
            return False
        if any(wire not in self.frames and _is_across_the_next(block, wire) for wire in axes):
            return False
        for wire, port in block.ports.items():
            self.frames[wire] = turn_of(port.local) @ self.frames.get(wire, np.eye(3))
            self._axes[wire].append(axes[wire])
        self._moments |= moments
        self._lines |= dict.fromkeys(line if line is not self._lines.get(line[0]) else (), line)
        self._blocks.append(block)
        return True

    def networks(self) -> Iterator[Network]:
        blocks = defaultdict(list)
        for block in self._blocks:
            blocks[self._lines[block.wires[0]][0]].append(block)
        for first, own in blocks.items():
            stacks = (np.vstack([*self._axes[wire], np.zeros(3)]) for wire in self._lines[first])
            normals = [np.linalg.svd(stack, full_matrices=False)[2][-1] for stack in stacks]
            yield Network(self._lines[first], own, np.array(normals))

    def _joined(self, first: int, second: int) -> list[int] | None:
        """The line on which the two are neighbours, if there can be one."""
        own, other = self._lines.get(first, [first]), self._lines.get(second, [second])
        if own is other:
            return own if abs(own.index(first) - own.index(second)) == 1 else None
        own, other = (
            own[:: 1 if own[-1] == first else -1],
            other[:: 1 if other[0] == second else -1],
        )
        return own + other if (own[-1], other[0]) == (first, second) else None


def _is_across_the_next(block: MatrixBlock, wire: int) -> bool:
    """As a controlled phase is before hops. To start with it would choose the wrong plane."""
    axis, weak = block.ports[wire].axes
    for _ in range(LOOKAHEAD if weak @ weak < FLAT**2 else 0):
        follower = block.followers.get(wire)
        if follower is None or not follower.ports:
            return False
        axis, block = turn_of(block.ports[wire].local) @ axis, follower
        if np.abs(block.ports[wire].axes[1]).max() > FLAT:
            return bool(np.abs(block.ports[wire].axes @ axis).max() < FLAT)
    return False
