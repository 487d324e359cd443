"""Many signed Paulis, stored by qubit, so that a gate conjugates 64 of them at a time."""

from __future__ import annotations

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Vec, bit
    from qiskit_portmatch.pauli._cliffords import MINUS, X, Y, Z, pulled


class Rows:
    word_count: int
    xs: Vec[int]  # by qubit, then word
    zs: Vec[int]
    signs: Vec[int]
    changed: Vec[int]  # by controlled gates; its reader clears it

    def reset(self, qubit_count: int, row_count: int) -> None:
        self.word_count = (row_count + 63) // 64
        self.xs.assign(qubit_count * self.word_count, 0)
        self.zs.assign(qubit_count * self.word_count, 0)
        self.signs.assign(self.word_count, 0)
        self.changed.assign(self.word_count, 0)

    def copy_from(self, other: Rows) -> None:
        self.word_count = other.word_count
        self.xs = other.xs
        self.zs = other.zs
        self.signs = other.signs
        self.changed.assign(self.word_count, 0)

    def axis(self, row: int, qubit: int) -> int:
        place, shift = qubit * self.word_count + (row >> 6), row & 63
        return X * (self.xs[place] >> shift & 1) + Z * (self.zs[place] >> shift & 1)

    def sign(self, row: int) -> int:
        return MINUS * (self.signs[row >> 6] >> (row & 63) & 1)

    def put(self, row: int, qubit: int, axis: int) -> None:
        self.toggle(qubit, axis, row >> 6, bit(row & 63))

    def clashes(self, qubit: int, axis: int, word: int) -> int:
        """The rows that anticommute with one qubit's Pauli."""
        place = qubit * self.word_count + word
        if axis == Y:
            return self.xs[place] ^ self.zs[place]
        return self.xs[place] if axis == Z else self.zs[place]

    def toggle(self, qubit: int, axis: int, word: int, rows: int) -> None:
        if axis & X:
            self.xs[qubit * self.word_count + word] ^= rows
        if axis & Z:
            self.zs[qubit * self.word_count + word] ^= rows

    def apply_controlled(self, qubit: int, axis: int, other: int, other_axis: int) -> None:
        """Both axes are positive."""
        for word in range(self.word_count):
            here, there = self.clashes(qubit, axis, word), self.clashes(other, other_axis, word)
            if here & there:
                # The sign turns if the two Paulis go opposite ways round the cycle X, Y, Z.
                turns = self.clashes(qubit, (axis + 1) % 3 + 1, word)
                turns ^= self.clashes(other, (other_axis + 1) % 3 + 1, word)
                self.signs[word] ^= here & there & turns
            self.toggle(qubit, axis, word, there)
            self.toggle(other, other_axis, word, here)
            self.changed[word] |= here | there

    def pull_through(self, qubit: int, element: int) -> None:
        """Makes each row what it was before a one-qubit Clifford."""
        for word in range(self.word_count):
            place = qubit * self.word_count + word
            xs, zs = self.xs[place], self.zs[place]
            self.xs[place] = self.zs[place] = 0
            for axis in range(X, Y + 1):
                rows = (xs if axis & X else ~xs) & (zs if axis & Z else ~zs)
                self.toggle(qubit, pulled(element, axis), word, rows)
                if pulled(element, axis) & MINUS:
                    self.signs[word] ^= rows
