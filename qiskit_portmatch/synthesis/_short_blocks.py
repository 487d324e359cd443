"""Writes each block on two qubits with the fewest gates, as Qiskit's last passes would."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from qiskit import QuantumCircuit

from qiskit_portmatch.graph import GateRecord, NativeTape
from qiskit_portmatch.synthesis._matchgates import blocks_of
from qiskit_portmatch.synthesis._pieces import Piece, cx_count_of, product_of
from qiskit_portmatch.synthesis._small_gates import add_two_qubit


def shortened_blocks(tape: NativeTape) -> Iterator[Piece]:
    @cache  # steps repeat their blocks
    def shorter(gates: tuple[GateRecord, ...]) -> QuantumCircuit | None:
        add_two_qubit(new := QuantumCircuit(2), 0, 1, product_of(gates, (0, 1)))
        return new if new.num_nonlocal_gates() < cx_count_of(gates) else None

    for block in blocks_of(tape.records(), joins_all=True):
        piece = Piece(block.indices, block.wires)
        if block.is_numeric and cx_count_of(block.gates) > 1:
            own = ((k, tuple(map(block.wires.index, on)), angles) for k, on, angles in block.gates)
            piece = piece._replace(new=shorter(tuple(own)))
        yield piece
