"""Cancels what Qiskit has resynthesised: runs of one-qubit gates, and blocks on two qubits.

Their angles are new, so they meet no twins. But at the end of such a block, the last rotations on
its qubits multiply to a Clifford and one-qubit gates, which then take their place.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np

from qiskit_portmatch.verification.methods._blocks import (
    PAULIS,
    Rewriting,
    as_clifford_and_singles,
    as_one_rotation,
    turn,
)
from qiskit_portmatch.verification.methods._product import Product

MOST_TRIED = 400  # sets of rotations, for one block
ERROR_SHARE = 0.01  # of the tolerance


class Fuser:
    def __init__(self, product: Product, tolerance: float) -> None:
        self._product, self._most_error = product, ERROR_SHARE * tolerance
        self._first = product.count  # the rotations from here on are what has not cancelled
        self._open: dict[int, tuple[tuple[int, ...], int]] = {}  # a block's pair, and its start

    def before_gate_on(self, qubits: Sequence[int]) -> None:
        """To be called before each two-qubit gate."""
        pair = tuple(sorted(qubits))
        if pair[0] not in self._open or self._open[pair[0]][0] != pair:
            for qubit in pair:
                self.close(qubit)
            self._open |= dict.fromkeys(pair, (pair, self._product.count))
        for qubit in pair:
            self._fuse_run(qubit)

    def close(self, qubit: int) -> None:
        if qubit in self._open:
            pair, start = self._open[qubit]
            del self._open[pair[0]], self._open[pair[1]]
            self._fuse_block(pair, start)
        self._fuse_run(qubit)

    def _fuse_run(self, qubit: int) -> None:
        if not self._product.standing >> self._first:
            return
        matrix, taken, best = np.eye(3), 0, None
        for own in self._product.last_on([qubit], PAULIS[1]):
            if own.blockers & ~taken:
                break
            matrix, taken = matrix @ turn(own.pauli, own.angle), taken | 1 << own.number
            if taken.bit_count() > 2 and (found := as_one_rotation(matrix, self._most_error)):
                best = taken, found
        if best is not None:
            self._replace(*best, [qubit])

    def _fuse_block(self, pair: Sequence[int], start: int) -> None:
        if not self._product.standing >> start:
            return
        rotations = self._product.last_on(pair, PAULIS[2])
        new = [own for own in rotations if own.number >= start]
        if all("I" in own.pauli for own in new):
            return
        matrix, taken = np.eye(15), 0
        for own in new:
            if own.blockers & ~taken:
                return
            matrix, taken = matrix @ turn(own.pauli, own.angle), taken | 1 << own.number
        # Which of the older ones the block stands for is not known, so the fewest are tried first.
        older = [(own, turn(own.pauli, own.angle)) for own in rotations[len(new) :]]
        queue, seen = deque([(taken, matrix)]), {taken}
        while queue and len(seen) < MOST_TRIED:
            taken, matrix = queue.popleft()
            if found := as_clifford_and_singles(matrix, self._most_error):
                self._replace(taken, found, pair)
                return
            for own, factor in older:
                if (more := taken | 1 << own.number) not in seen and not own.blockers & ~taken:
                    seen.add(more)
                    queue.append((more, matrix @ factor))

    def _replace(self, rotations: int, rewriting: Rewriting, qubits: Sequence[int]) -> None:
        self._product.remove_all(rotations, rewriting[1])
        for name, ports, angles in rewriting[0]:
            self._product.apply(name, [qubits[port] for port in ports], angles, may_drop=True)
