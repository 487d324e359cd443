"""The global phase of a wide Clifford circuit, which a tableau does not hold.

The state is in the CH form of Bravyi, Browne, Calpin, Campbell, Gosset and Howard (2019): a phase,
times a circuit C of S, CZ and CX gates, on Hadamards, on a basis state. For each qubit,
C† Z C = Z^g and C† X C = i^quarters X^f Z^m. Only a Hadamard takes more than one pass over a row.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Vec, bit, count_bits, lowest_bit
    from qiskit_portmatch.pauli._cliffords import (
        AXIS,
        CLASSES,
        MINUS,
        Y,
        Z,
        inverse,
        pulled,
        sign_correction,
        times,
    )

    HADAMARD, PHASE_GATE = 4, 8


class PhasedState:
    qubit_count: int
    word_count: int
    eighths: int
    f: Vec[int]  # by qubit, then word
    g: Vec[int]
    m: Vec[int]
    quarters: Vec[int]
    hadamards: Vec[int]
    basis: Vec[int]
    pending: Vec[int]  # by qubit: a Clifford that is taken only as far as a gate needs
    plain: Vec[int]  # where two superposed basis states differ, without a Hadamard
    turned: Vec[int]  # and with one
    words: Vec[int]  # those in which they differ

    def reset(self, qubit_count: int) -> None:
        self.qubit_count, self.word_count, self.eighths = qubit_count, (qubit_count + 63) // 64, 0
        self.m.assign(qubit_count * self.word_count, 0)
        self.f = self.m
        for qubit in range(qubit_count):
            self.f[qubit * self.word_count + qubit // 64] = bit(qubit % 64)
        self.g = self.f
        self.quarters.assign(qubit_count, 0)
        self.pending.assign(qubit_count, 0)
        self.basis.assign(self.word_count, 0)
        self.hadamards = self.basis
        self.plain = self.basis
        self.turned = self.basis

    def apply_clifford(self, qubit: int, element: int) -> None:
        self.pending[qubit] = times(element, self.pending[qubit])

    def apply_controlled(self, qubit: int, axis: int, other: int, other_axis: int) -> None:
        first = self.turn_to_z(qubit, axis)
        second = self.turn_to_z(other, other_axis)
        for word in range(self.word_count):
            self.m[qubit * self.word_count + word] ^= self.g[other * self.word_count + word]
            self.m[other * self.word_count + word] ^= self.g[qubit * self.word_count + word]
        self.pending[qubit] = times(self.pending[qubit], sign_correction(first, second, 0))
        self.pending[other] = times(self.pending[other], sign_correction(second, first, 1))

    def eighths_on_zeros(self) -> int:
        """The phase in eighths of a turn, once the gates have taken the state back to zeros."""
        for qubit in range(self.qubit_count):
            if self.turn_to_z(qubit, Z) & MINUS:
                self.take_hadamard(qubit)
                self.take_phase_gate(qubit)
                self.take_phase_gate(qubit)
                self.take_hadamard(qubit)
            self.eighths += self.pending[qubit] // CLASSES
        return self.eighths & 7

    def turn_to_z(self, qubit: int, axis: int) -> int:
        """Takes gates until the axis is Z or -Z before what is pending, and says which."""
        if pulled(self.pending[qubit], axis) & AXIS == Y:
            self.take_phase_gate(qubit)
        if pulled(self.pending[qubit], axis) & AXIS != Z:
            self.take_hadamard(qubit)
        return pulled(self.pending[qubit], axis)

    def take_phase_gate(self, qubit: int) -> None:
        self.pending[qubit] = times(self.pending[qubit], inverse(PHASE_GATE))
        for place in range(qubit * self.word_count, (qubit + 1) * self.word_count):
            self.m[place] ^= self.g[place]
        self.quarters[qubit] = (self.quarters[qubit] + 3) & 3

    def take_hadamard(self, qubit: int) -> None:
        """H is (Z + X) / √2, and each of those takes the basis state to another."""
        self.pending[qubit] = times(self.pending[qubit], HADAMARD)
        z_sign = x_sign = 0
        self.words.clear()
        for word in range(self.word_count):
            place, on, basis = (
                qubit * self.word_count + word,
                self.hadamards[word],
                self.basis[word],
            )
            f, g, m = self.f[place], self.g[place], self.m[place]
            z_sign += count_bits(g & ~on & basis)
            x_sign += count_bits((m & ~on & basis) ^ (f & on & (m ^ basis)))
            self.basis[word] ^= g & on
            self.plain[word] = f & ~on
            self.turned[word] = (g ^ m) & on
            if self.plain[word] | self.turned[word]:
                self.words.push_back(word)
        self.eighths = (self.eighths + 4 * z_sign) & 7
        self.superpose((self.quarters[qubit] + 2 * (z_sign + x_sign)) & 3)

    def superpose(self, quarters: int) -> None:
        """Adds the other basis state, times i^quarters, once gates have made it differ in one."""
        if self.words.empty():
            self.eighths += 2 - quarters
            return
        pivot = self.find_pivot()
        if self.basis[pivot // 64] & bit(pivot % 64):
            for word in self.words:
                self.basis[word] ^= self.plain[word] | self.turned[word]
            self.eighths += 2 * quarters
            quarters = -quarters & 3
        self.plain[pivot // 64] &= ~bit(pivot % 64)
        self.turned[pivot // 64] &= ~bit(pivot % 64)
        if self.hadamards[pivot // 64] & bit(pivot % 64):
            self.fan_in(pivot)
        else:
            self.fan_out(pivot)
        self.settle(pivot, quarters)

    def find_pivot(self) -> int:
        for word in self.words:
            if self.plain[word]:
                return 64 * word + lowest_bit(self.plain[word])
        return 64 * self.words[0] + lowest_bit(self.turned[self.words[0]])

    def fan_out(self, pivot: int) -> None:
        """C gains a CX from the pivot to each plain qubit, and a CZ to each turned one."""
        own, mask = pivot // 64, bit(pivot % 64)
        for row in range(self.qubit_count):
            start = row * self.word_count
            has_x = self.f[start + own] & mask
            in_g = in_m = crossings = 0
            for word in self.words:
                in_g += count_bits(self.g[start + word] & self.plain[word])
                in_m += count_bits(self.m[start + word] & self.plain[word])
                crossings += count_bits(self.f[start + word] & self.turned[word])
                if has_x:
                    self.f[start + word] ^= self.plain[word]
                    self.m[start + word] ^= self.turned[word]
            if in_g & 1:
                self.g[start + own] ^= mask
            if (in_m + crossings) & 1:
                self.m[start + own] ^= mask
            if has_x and crossings & 1:
                self.quarters[row] ^= 2

    def fan_in(self, pivot: int) -> None:
        """C gains a CX from each turned qubit to the pivot."""
        own, mask = pivot // 64, bit(pivot % 64)
        for row in range(self.qubit_count):
            start, in_f = row * self.word_count, 0
            for word in self.words:
                in_f += count_bits(self.f[start + word] & self.turned[word])
                if self.g[start + own] & mask:
                    self.g[start + word] ^= self.turned[word]
                if self.m[start + own] & mask:
                    self.m[start + word] ^= self.turned[word]
            if in_f & 1:
                self.f[start + own] ^= mask

    def settle(self, pivot: int, quarters: int) -> None:
        """Brings the pivot, now |0> + i^quarters |1> before its Hadamard, back into the form."""
        own, mask = pivot // 64, bit(pivot % 64)
        if self.hadamards[own] & mask and quarters & 1:
            self.eighths += 2 - quarters
            quarters ^= 2
        else:
            self.hadamards[own] ^= mask
        if quarters & 2:
            self.basis[own] |= mask
        for row in range(self.qubit_count if quarters & 1 else 0):
            if self.f[row * self.word_count + own] & mask:
                self.m[row * self.word_count + own] ^= mask
                self.quarters[row] = (self.quarters[row] + 3) & 3
