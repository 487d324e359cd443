"""Multiplies out each run of gates on one pair of qubits."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from math import cos, sin

    from qiskit_portmatch._native import Vec
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.pauli._cliffords import X, Y, Z, axis_of, is_controlled, is_rotation

    ENTRIES = 32  # real and imaginary parts of a matrix, row by row


class BlockProducts:
    entries: Vec[float]
    turned: Vec[float]
    twice_turned: Vec[float]
    open_blocks: Vec[int]  # by wire
    first_wires: Vec[int]  # by block
    owners: Vec[int]  # by controlled gate: its block

    def take(self, form: Tape, index: int) -> None:
        gate = form.gates[index]
        wire = form.wires[gate.port]
        block = self.open_blocks[wire]
        if is_controlled(gate.kind):
            if block == NONE or block != self.open_blocks[form.wire_of(index, 1)]:
                block = self.open_block(wire, form.wire_of(index, 1))
            self.take_controlled(block, gate.kind, wire)
        elif not is_rotation(gate.kind) or form.angles[gate.angle].form != 0:
            for port in range(gate.port, gate.port + gate.width):
                self.open_blocks[form.wires[port]] = NONE
        elif block != NONE:
            side, half = wire != self.first_wires[block], form.angles[gate.angle].value / 2
            times_pauli(self.entries, block * ENTRIES, axis_of(gate.kind, 0), side, self.turned)
            cosine, sine = cos(half), sin(half)
            for at in range(0, ENTRIES, 2):
                own = block * ENTRIES + at
                self.entries[own] = cosine * self.entries[own] + sine * self.turned[at + 1]
                self.entries[own + 1] = cosine * self.entries[own + 1] - sine * self.turned[at]

    def open_block(self, wire: int, other: int) -> int:
        block = self.first_wires.size()
        self.open_blocks[wire], self.open_blocks[other] = block, block
        self.first_wires.push_back(wire)
        for at in range(ENTRIES):
            self.entries.push_back(at % 10 == 0)
        return block

    def take_controlled(self, block: int, kind: int, wire: int) -> None:
        """It is 1 - (1 - P)(1 - Q)/2."""
        self.owners.push_back(block)
        side, first = wire != self.first_wires[block], block * ENTRIES
        times_pauli(self.entries, first, axis_of(kind, 0), side, self.turned)
        for at in range(ENTRIES):
            self.turned[at] = (self.entries[first + at] - self.turned[at]) / 2
        times_pauli(self.turned, 0, axis_of(kind, 1), 1 - side, self.twice_turned)
        for at in range(ENTRIES):
            self.entries[first + at] += self.twice_turned[at] - self.turned[at]


def times_pauli(source: Vec[float], first: int, axis: int, side: int, out: Vec[float]) -> None:
    out.resize(ENTRIES)
    for row in range(4):
        other = row ^ ((axis & X) << side)
        sign = -1.0 if axis & Z and other >> side & 1 else 1.0
        for at in range(0, 8, 2):
            real, imaginary = source[first + 8 * other + at], source[first + 8 * other + at + 1]
            out[8 * row + at] = sign * (-imaginary if axis == Y else real)
            out[8 * row + at + 1] = sign * (real if axis == Y else imaginary)


def block_matrices(form: Tape) -> tuple[Any, list[int]]:
    """Up to one-qubit gates at their ends; and the block of each controlled gate, in order.

    Args:
        form: Straightened. An unbound angle ends a block.
    """
    products = BlockProducts()
    with cython.nogil:
        products.open_blocks.assign(form.wire_count, NONE)
        for index in range(form.gates.size()):
            products.take(form, index)
    entries = np.array([entry for entry in products.entries], float)  # noqa: C416
    return entries.view(complex).reshape(-1, 4, 4), [one for one in products.owners]  # noqa: C416
