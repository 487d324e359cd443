"""Carries networks of hops past the few interactions between them, as in an impurity model.

An interaction sees one mode on each of its wires. Only that mode is brought to the wire, in a gate
for each other mode. The rest of the network commutes with the interaction, and is owed to the end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import rustworkx
from qiskit import QuantumCircuit

from qiskit_portmatch.places import undirected_graph
from qiskit_portmatch.synthesis import _modes as modes
from qiskit_portmatch.synthesis._fermions import MOST_ERROR, MOST_MODES, ROUNDING
from qiskit_portmatch.synthesis._matchgates import FLAT, MatrixBlock, frame_along, turn_of
from qiskit_portmatch.synthesis._pieces import Piece, Stop, cx_count_of
from qiskit_portmatch.synthesis._screening import BlockedTape
from qiskit_portmatch.synthesis._small_gates import add_one_qubit, add_two_qubit

LEAST_GAIN = 0.2  # of the gates, since the new ones stand less side by side


def carried_pieces(source: BlockedTape, is_late: Callable[[], bool]) -> list[Piece] | None:
    """None if nothing is gained."""
    pieces: list[Piece] = []
    waiting = source.blocks
    while waiting:
        if is_late():
            return None
        plain, stretch, waiting = _first_stretch(waiting)
        piece = _carried(stretch, source.tape.wire_count)
        pieces += [Piece(one.indices, one.wires) for one in plain + stretch * (piece is None)]
        pieces += [piece] if piece else []
    return pieces if any(piece.new for piece in pieces) else None


def _first_stretch(blocks: Sequence[MatrixBlock]) -> tuple[list[MatrixBlock], ...]:
    """Other blocks that come first, a stretch of those of two CX at most, and the rest."""
    plain, stretch, rest, begun, closed = [], [], [], set[int](), set[int]()
    for block in blocks:
        if closed.isdisjoint(block.wires) and block.ports:
            stretch.append(block)
            begun.update(block.wires)
        elif closed.isdisjoint(block.wires) and begun.isdisjoint(block.wires):
            plain.append(block)
        else:
            rest.append(block)
            closed.update(block.wires)
    return plain, stretch, rest


def _is_a_hop(block: MatrixBlock) -> bool:
    return bool(np.abs(block.ports[block.wires[0]].axes[1]).max() > FLAT)


def _lines_of(blocks: Sequence[MatrixBlock], wire_count: int) -> list[list[int]] | None:
    """None unless the hops lie along lines."""
    graph, lines = undirected_graph(wire_count, (one.wires for one in blocks if _is_a_hop(one))), []
    used = {wire for block in blocks for wire in block.wires}
    for part in sorted(map(sorted, rustworkx.connected_components(graph))):
        ends = [wire for wire in part if graph.degree(wire) < 2]
        if len(part) > 1 and (len(ends) != 2 or len(part) > MOST_MODES):
            return None
        if part[0] in used:
            lines.append([ends[0], *(wire for _, wire in rustworkx.dfs_edges(graph, ends[0]))])
    return lines


def _carried(blocks: Sequence[MatrixBlock], wire_count: int) -> Piece | None:
    lines = _lines_of(blocks, wire_count)
    most = (1 - LEAST_GAIN) * sum(cx_count_of(block.gates) for block in blocks)
    if not lines or sum(len(line) * (len(line) - 1) for line in lines) >= most:
        return None
    wires = [wire for line in lines for wire in line]
    normals = _normals_of(blocks, {wire: line[0] for line in lines for wire in line})
    carrier = _Carrier(lines, [frame_along(normals[wire]) for wire in wires])
    for block in blocks:
        if not carrier.take(block) or carrier.pair_gates >= most:
            return None
    new, indices = carrier.finish(), [index for block in blocks for index in block.indices]
    if (
        not carrier.stops
        or carrier.error > MOST_ERROR + ROUNDING * len(blocks)
        or new.num_nonlocal_gates() >= most
    ):
        return None
    same, axes = range(len(wires)), np.array([normals[wire] for wire in wires])
    return Piece(indices, wires, new, same, axes, same, stops=carrier.stops)


def _normals_of(blocks: Sequence[MatrixBlock], lines: dict[int, int]) -> dict[int, Any]:
    """By wire, the axis at its start that its first hop or interaction takes for Z."""
    normals, turns = dict[int, Any](), dict.fromkeys(lines, np.eye(3))
    for block in blocks:
        is_between_lines = lines[block.wires[0]] != lines[block.wires[1]]
        for wire in (wire for wire in block.wires if wire not in normals):
            first, second = block.ports[wire].axes @ turns[wire]
            if _is_a_hop(block) or (is_between_lines and np.abs(first).max() > FLAT):
                normals[wire] = first if is_between_lines else np.cross(first, second)
            turns[wire] = turn_of(block.ports[wire].local) @ turns[wire]
    found = {wire: axis / np.linalg.norm(axis) for wire, axis in normals.items()}
    return dict.fromkeys(lines, np.eye(3)[2]) | found


class _Line:
    """Its matchgates so far, old and new, and the rotation of the modes that the new ones owe."""

    def __init__(self, first: int, length: int) -> None:
        self.first, self.length, self.owed = first, length, np.eye(2 * length)
        self.old: list[tuple[int, Any]] = []
        self.new: list[tuple[int, Any]] = []

    def bringing(self, place: int) -> Iterator[modes.Matchgate]:
        """After these, what is owed only turns that place about Z."""
        rows = slice(2 * place, 2 * place + 2)
        for at in *range(place), *range(self.length - 2, place - 1, -1):
            on, way = slice(2 * at, 2 * at + 4), -1 if at < place else 1
            rotation = modes.gathering(self.owed[rows, on].T[::way])[::way, ::way]
            is_last = at == (place if place < self.length - 1 else place - 1)
            own = (self.owed[rows, on] @ rotation)[:, ::way][:, :2][:, ::way]
            if is_last and np.linalg.det(own) < 0:
                rotation = rotation * [1, -1, -1, 1]
            self.owed[:, on] = self.owed[:, on] @ rotation
            if not np.array_equal(rotation, np.eye(4)):
                yield at, rotation.T


class _Carrier:
    """Writes the new circuit in the frames of the modes."""

    def __init__(self, lines: Sequence[Sequence[int]], frames: list[Any]) -> None:
        self._seats = {wire: seat for seat, wire in enumerate(w for line in lines for w in line)}
        self._lines = {
            wire: own
            for line in lines
            for own in [_Line(self._seats[line[0]], len(line))]
            for wire in line
        }
        self._frames, self._circuit, self._taken = frames, QuantumCircuit(len(frames)), 0
        self.stops, self.error, self.pair_gates = list[Stop](), 0.0, 0
        for seat, frame in enumerate(frames):
            add_one_qubit(self._circuit, seat, frame.conj().T)

    def take(self, block: MatrixBlock) -> bool:
        """False unless it is a matchgate within a line, or diagonal between two."""
        seats = [self._seats[wire] for wire in block.wires]
        before = [self._frames[seat] for seat in seats]
        matrix, after = block.between(before)
        self._frames[seats[0]], self._frames[seats[1]] = after
        old = range(self._taken, self._taken + len(block.indices))
        self._taken = old.stop
        if self._lines[block.wires[0]] is self._lines[block.wires[1]]:
            if abs(seats[0] - seats[1]) > 1:
                return False
            line, order = (
                self._lines[block.wires[0]],
                [0, 1, 2, 3] if seats[0] < seats[1] else [0, 2, 1, 3],
            )
            place, rotation = min(seats) - line.first, modes.rotation_of(matrix[order][:, order])
            line.old.append((place, matrix[order][:, order]))
            line.owed[2 * place : 2 * place + 4] = rotation @ line.owed[2 * place : 2 * place + 4]
            self.error += (
                np.abs(rotation @ rotation.T - np.eye(4)).max() + np.abs(matrix[::3, 1:3]).max()
            )
        else:
            for wire, seat in zip(block.wires, seats, strict=True):
                self._write(line := self._lines[wire], line.bringing(seat - line.first))
            first = len(self._circuit)
            add_two_qubit(self._circuit, seats[0], seats[1], matrix)
            self.stops.append(Stop(seats, old, range(first, len(self._circuit)), before, after))
            self.error += np.abs(matrix - np.diag(matrix.diagonal())).max()
        return self.error < FLAT

    def finish(self) -> QuantumCircuit:
        for line in dict.fromkeys(self._lines.values()):
            if line.length > 1:
                self._write(line, iter(modes.merged(modes.as_a_rectangle(line.owed), line.length)))
                old, new = (modes.phase_of(own, line.length) for own in (line.old, line.new))
                self._circuit.global_phase += old - new
        for seat, frame in enumerate(self._frames):
            add_one_qubit(self._circuit, seat, frame)
        return self._circuit

    def _write(self, line: _Line, gates: Iterator[modes.Matchgate]) -> None:
        for place, rotation in gates:
            line.new.append((place, matrix := modes.matrix_of(rotation)))
            add_two_qubit(self._circuit, line.first + place, line.first + place + 1, matrix)
            self.pair_gates += 2
