"""Greedy resynthesis of a whole Pauli form, for wide blocks that local moves cannot untangle.

The form becomes Pauli rotations followed by one Clifford. An *item* is a rotation's Pauli, or the
pair of Paulis that the Clifford takes to one qubit's X and Z. Each new gate shortens the lightest
item that is ready, and as many others as it can; an item on one qubit is done. The Clifford ends as
a permutation, which is left to the caller. The idea is that of pytket's `GreedyPauliSimp`.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from qiskit_portmatch.graph import GateRecord, Tape, gate_kinds, tape_of, weighted_sum
from qiskit_portmatch.pauli import axis_of, controlled_kind, inverse, phase_on_zeros, pulled, pushed
from qiskit_portmatch.pauli.clifford_group import CLASSES, PAULIS, ROTATION_KINDS, X, Y, Z

MOST_QUBITS = 64
MOST_GATES = 6000
MOST_ROTATIONS = 1000
LOOK_AHEAD = 60
MINUS = 4
MOVES = list(product((X, Z, Y), repeat=2))


class PauliNetwork:
    """One attempt. Its gates are found at once; their phase only if `finished` is called."""

    def __init__(
        self, gates: Sequence[GateRecord], seed: int, decay: float, most_gates: int
    ) -> None:
        self._old, self._decay = gates, decay
        self._wires = sorted({wire for _, wires, _ in gates for wire in wires})
        self._random = np.random.default_rng(seed)
        self._read()
        self.gates: list[GateRecord] = []
        self.length = 0
        self._ends: dict[int, int] = {}
        while len(self._ends) < len(self._wires) and self.length <= most_gates:
            self._advance()

    def finished(self, wire_count: int) -> tuple[Tape, dict[int, int]]:
        """The new gates with their phase, and the wire on which each wire's state ends."""
        old, new = ([gate for gate in side if not gate[2]] for side in (self._old, self.gates))
        undone = Tape(wire_count)
        for kind, wires, _ in reversed(old):
            element = inverse(kind - gate_kinds.FIRST_CLIFFORD) if len(wires) == 1 else 0
            undone.append(
                gate_kinds.FIRST_CLIFFORD + element % CLASSES if len(wires) == 1 else kind, wires
            )
            undone.shift_phase(element // CLASSES * np.pi / 4)
        undone.extend(tape_of(wire_count, new))
        return tape_of(wire_count, self.gates, -phase_on_zeros(undone)), self._ends

    def _read(self) -> None:
        """Rows are the rotations, then each qubit's X, then each qubit's Z, all at the input."""
        qubit = {wire: index for index, wire in enumerate(self._wires)}
        self._angles = [angles[0] for _, _, angles in self._old if angles]
        count, width = len(self._angles), len(qubit)
        eye = np.eye(width, dtype=np.int64)
        self._axes = np.vstack([np.zeros((count, width), np.int64), X * eye, Z * eye]).T.copy()
        self._signs = np.zeros(count + 2 * width, np.int64)
        row = count
        for kind, wires, angles in reversed(self._old):
            first = qubit[wires[0]]
            if angles:
                row -= 1
                self._axes[first, row] = axis_of(kind, 0)
            elif len(wires) == 2:
                self._conjugate(
                    first, qubit[wires[1]], MOVES.index((axis_of(kind, 0), axis_of(kind, 1)))
                )
            else:
                images = np.array(
                    [pulled(kind - gate_kinds.FIRST_CLIFFORD, axis) for axis in range(4)]
                )
                self._signs ^= images[self._axes[first]] // MINUS
                self._axes[first] = images[self._axes[first]] % MINUS
        xs, zs = (
            (self._axes[:, :count] & 1).astype(float),
            (self._axes[:, :count] >> 1).astype(float),
        )
        self._follows = np.tril((xs.T @ zs + zs.T @ xs) % 2 == 1)
        self._blockers = self._follows.sum(axis=1)
        self._waiting = np.arange(count)
        self._qubits_left = np.arange(width)

    def _conjugate(self, first: int, second: int, move: int) -> None:
        images = _images()[move][:, 4 * self._axes[first] + self._axes[second]]
        self._axes[first], self._axes[second] = images[:2]
        self._signs ^= images[2]

    def _advance(self) -> None:
        count, left = len(self._angles), self._qubits_left
        pairs = 4 * self._axes[:, count + left] + self._axes[:, count + len(self._wires) + left]
        if len(self._waiting):
            soon = self._waiting[
                np.argsort(self._blockers[self._waiting], kind="stable")[:LOOK_AHEAD]
            ]
            items, blockers = 4 * self._axes[:, soon], self._blockers[soon]
            costs = _item_costs()[items].sum(axis=0)
            lightest = np.where(blockers == 0, costs, np.inf).argmin()
            if costs[lightest] == 2:
                self._place_rotation(soon[lightest])
                return
            weights = self._decay ** np.sqrt(blockers) / costs
            weights = np.concatenate([weights, np.full(len(left), self._decay**3 * 0.05)])
            self._make_best_move(np.hstack([items, pairs]), weights, int(lightest))
            return
        costs = _item_costs()[pairs].sum(axis=0)
        if costs.min() == 3:
            self._place_qubit(left[costs.argmin()], int(pairs[:, costs.argmin()].argmax()))
        else:
            self._make_best_move(pairs, costs ** (-1.0 - self._decay), int(costs.argmin()))

    def _make_best_move(self, items: Any, weights: Any, lightest: int) -> None:
        support = np.flatnonzero(items[:, lightest])
        firsts, seconds = (support[side] for side in np.triu_indices(len(support), 1))
        changes = _cost_changes()[16 * items[firsts] + items[seconds]]  # by pair, item and move
        scores = weights @ changes + 1e-4 * self._random.random((len(firsts), len(MOVES)))
        pair, move = divmod(np.where(changes[:, lightest] < 0, scores, np.inf).argmin(), len(MOVES))
        self._conjugate(firsts[pair], seconds[pair], int(move))
        wires = self._wires[firsts[pair]], self._wires[seconds[pair]]
        self.gates.append((controlled_kind(*MOVES[move]), wires, ()))
        self.length += 1

    def _place_rotation(self, row: int) -> None:
        qubit = self._axes[:, row].argmax()
        angle = weighted_sum([(self._angles[row], -1.0 if self._signs[row] else 1.0)])
        self.gates.append((ROTATION_KINDS[self._axes[qubit, row]], (self._wires[qubit],), (angle,)))
        self._blockers -= self._follows[:, row]
        self._waiting = self._waiting[self._waiting != row]

    def _place_qubit(self, output: int, qubit: int) -> None:
        rows = len(self._angles) + output, len(self._angles) + len(self._wires) + output
        x_axis, z_axis = (self._axes[qubit, row] + MINUS * self._signs[row] for row in rows)
        element = next(
            e for e in range(CLASSES) if (pushed(e, x_axis), pushed(e, z_axis)) == (X, Z)
        )
        self.gates.append((gate_kinds.FIRST_CLIFFORD + element, (self._wires[qubit],), ()))
        self._ends[self._wires[output]] = self._wires[qubit]
        self._qubits_left = self._qubits_left[self._qubits_left != output]


def resynthesised_network(form: Tape, seed: int, attempts: int) -> tuple[Tape, list[int]] | None:
    """A straightened form with its leading known gates resynthesised, and where each wire ends.

    None if they are too many, or if the result is far longer.
    """
    gates, tags = form.records(), form.tags()
    lead, rest, blocked = [], [], set[int]()
    for gate, tag in zip(gates, tags, strict=True):
        if (
            gate[0] in ROTATION_KINDS.values()
            or gate_kinds.IDENTITY <= gate[0] < gate_kinds.END_CONTROLLED
        ) and blocked.isdisjoint(gate[1]):
            lead.append(gate)
        else:
            rest.append((*gate, tag))
            blocked.update(gate[1])
    length = sum(len(wires) == 2 for _, wires, _ in lead)
    if not (
        1 < length <= MOST_GATES
        and len({wire for _, wires, _ in lead for wire in wires}) <= MOST_QUBITS
        and sum(len(angles) for _, _, angles in lead) <= MOST_ROTATIONS
    ):
        return None
    best, limit = None, int(1.5 * length)
    for attempt in range(attempts):
        network = PauliNetwork(lead, seed + attempt, (0.7, 0.4, 0.9)[attempt % 3], limit)
        if network.length <= limit:
            best, limit = network, network.length - 1
        elif best is None:
            return None
    if best is None:
        return None
    tape, moved = best.finished(form.wire_count)
    ends = [moved.get(wire, wire) for wire in range(form.wire_count)]
    for kind, wires, angles, tag in rest:
        tape.append(kind, [ends[wire] for wire in wires], angles, tag)
    tape.shift_phase(form.global_phase())
    return tape, ends


@cache
def _images() -> Any:
    """By move: both new axes and a change of sign, for each pair of axes."""
    pairs = np.array([np.kron(first, second) for first in PAULIS for second in PAULIS])
    table = []
    for first, second in MOVES:
        gate = np.eye(4) - np.kron(PAULIS[0] - PAULIS[first], PAULIS[0] - PAULIS[second]) / 2
        overlaps = np.einsum("aij,bji->ab", gate @ pairs @ gate, pairs).real
        images = np.abs(overlaps).argmax(axis=1)
        table.append([images // 4, images % 4, overlaps.sum(axis=1) < 0])
    return np.array(table, np.int64)


@cache
def _item_costs() -> Any:
    """By an item's two axes on a qubit: twice the gates that it takes to clear that qubit."""
    return np.array(
        [3 if 0 != a != b != 0 else 2 * (a + b > 0) for a, b in product(range(4), repeat=2)]
    )


@cache
def _cost_changes() -> Any:
    """By an item's axes on both qubits of a move, and by move."""
    x_first, z_first, x_second, z_second = np.indices((4, 4, 4, 4)).reshape(4, -1)
    xs, zs = _images()[:, :2, 4 * x_first + x_second], _images()[:, :2, 4 * z_first + z_second]
    before = _item_costs()[4 * x_first + z_first] + _item_costs()[4 * x_second + z_second]
    return (_item_costs()[4 * xs + zs].sum(axis=1) - before).T.astype(float)
