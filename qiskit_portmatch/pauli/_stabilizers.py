"""A stabilizer state in which each stabilizer has a random label, that of a product being the XOR.

A measurement removes the stabilizers that anticommute with it, and what it adds has a fresh label.
So two measurements see the same label exactly when they measure the same Pauli, moved through the
Cliffords between them, and every measurement between commutes with it. Labels have 128 bits.

The state is |0...0> after a Clifford U. As in Stim (Gidney, 2021), the rows are U† P U for each
qubit's X and Z, each written i^quarters X^xs Z^zs.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Random, Vec, bit, count_bits, lowest_bit
    from qiskit_portmatch._structs import Label
    from qiskit_portmatch.pauli._cliffords import AXIS, MINUS, X, Y, Z, pulled


class LabelledState:
    word_count: int
    row_count: int
    first_spare: int  # two more rows, to calculate in
    second_spare: int
    xs: Vec[int]  # by word, then row: a measurement scans one word of every row
    zs: Vec[int]
    quarters: Vec[int]
    clashes: Vec[int]
    labels: Vec[Label]  # of each qubit's Z before U
    random: Random
    label: Label  # of the last measurement
    is_negative: bool  # its outcome

    def reset(self, qubit_count: int) -> None:
        self.word_count, self.row_count = (qubit_count + 63) // 64, 2 * qubit_count + 2
        self.first_spare, self.second_spare = 2 * qubit_count, 2 * qubit_count + 1
        self.xs.assign(self.word_count * self.row_count, 0)
        self.zs.assign(self.word_count * self.row_count, 0)
        self.quarters.assign(self.row_count, 0)
        self.labels.clear()
        for qubit in range(qubit_count):
            self.xs[qubit // 64 * self.row_count + 2 * qubit] = bit(qubit % 64)
            self.zs[qubit // 64 * self.row_count + 2 * qubit + 1] = bit(qubit % 64)
            key = self.random.word()
            self.labels.push_back(Label(key, self.random.word()))

    def apply_clifford(self, qubit: int, element: int) -> None:
        self.load_row(self.first_spare, qubit, pulled(element, X))
        self.load_row(self.second_spare, qubit, pulled(element, Z))
        self.copy_row(2 * qubit, self.first_spare)
        self.copy_row(2 * qubit + 1, self.second_spare)

    def apply_controlled(self, qubit: int, axis: int, other: int, other_axis: int) -> None:
        self.load_row(self.first_spare, qubit, axis)
        self.load_row(self.second_spare, other, other_axis)
        self.multiply_anticommuting(qubit, axis, self.second_spare)
        self.multiply_anticommuting(other, other_axis, self.first_spare)

    def multiply_anticommuting(self, qubit: int, axis: int, factor: int) -> None:
        if axis & AXIS != X:
            self.multiply(2 * qubit, factor)
        if axis & AXIS != Z:
            self.multiply(2 * qubit + 1, factor)

    def measure(self, qubit: int, axis: int) -> None:
        """Sets `label` and `is_negative`. A random outcome is taken to be positive."""
        self.load_row(self.first_spare, qubit, axis)
        for word in range(self.word_count):
            if self.xs[word * self.row_count + self.first_spare]:
                self.collapse(
                    64 * word + lowest_bit(self.xs[word * self.row_count + self.first_spare])
                )
                return
        self.read_label()

    def collapse(self, pivot: int) -> None:
        """Conjugates every row by (Z + O) / √2, which swaps the pivot's Z and the measured O."""
        self.relabel(pivot)
        self.find_clashes()
        start = pivot // 64 * self.row_count
        self.zs[start + self.first_spare] ^= bit(pivot % 64)
        for row in range(self.first_spare):
            with_pivot = self.xs[start + row] >> pivot % 64 & 1
            with_measured = count_bits(self.clashes[row]) & 1 if self.clashes[row] else 0
            if with_pivot != with_measured:
                self.multiply(row, self.first_spare)
            if with_measured:
                self.quarters[row] ^= 2

    def find_clashes(self) -> None:
        """For each row, a word whose parity says whether it anticommutes with the measured one."""
        self.clashes.assign(self.row_count, 0)
        for word in range(self.word_count):
            start = word * self.row_count
            x, z = self.xs[start + self.first_spare], self.zs[start + self.first_spare]
            for row in range(self.first_spare if x | z else 0):
                self.clashes[row] ^= (self.xs[start + row] & z) ^ (self.zs[start + row] & x)

    def relabel(self, pivot: int) -> None:
        self.label.key = self.random.word()
        self.label.check = self.random.word()
        self.is_negative = False
        key, check = (
            self.labels[pivot].key ^ self.label.key,
            self.labels[pivot].check ^ self.label.check,
        )
        for word in range(self.word_count):
            bits = self.xs[word * self.row_count + self.first_spare]
            while bits:
                self.labels[64 * word + lowest_bit(bits)].key ^= key
                self.labels[64 * word + lowest_bit(bits)].check ^= check
                bits &= bits - 1

    def read_label(self) -> None:
        self.label = Label(0, 0)
        self.is_negative = self.quarters[self.first_spare] != 0
        for word in range(self.word_count):
            bits = self.zs[word * self.row_count + self.first_spare]
            while bits:
                self.label.key ^= self.labels[64 * word + lowest_bit(bits)].key
                self.label.check ^= self.labels[64 * word + lowest_bit(bits)].check
                bits &= bits - 1

    def load_row(self, row: int, qubit: int, axis: int) -> None:
        self.copy_row(row, 2 * qubit + 1 if axis & AXIS == Z else 2 * qubit)
        if axis & AXIS == Y:
            self.quarters[row] += 1
            self.multiply(row, 2 * qubit + 1)
        if axis & MINUS:
            self.quarters[row] ^= 2

    def copy_row(self, row: int, source: int) -> None:
        self.quarters[row] = self.quarters[source]
        for word in range(self.word_count):
            self.xs[word * self.row_count + row] = self.xs[word * self.row_count + source]
            self.zs[word * self.row_count + row] = self.zs[word * self.row_count + source]

    def multiply(self, row: int, factor: int) -> None:
        quarters = self.quarters[row] + self.quarters[factor]
        for word in range(self.word_count):
            start = word * self.row_count
            if self.xs[start + factor] | self.zs[start + factor]:
                quarters += 2 * count_bits(self.zs[start + row] & self.xs[start + factor])
                self.xs[start + row] ^= self.xs[start + factor]
                self.zs[start + row] ^= self.zs[start + factor]
        self.quarters[row] = quarters & 3
