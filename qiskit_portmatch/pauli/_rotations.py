"""A Pauli form as rotations about Paulis at its input, followed by one Clifford."""

from __future__ import annotations

from collections.abc import Sequence

import cython

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._tape import PauliForm
from qiskit_portmatch.pauli._rows import Rows

if not cython.compiled:
    from qiskit_portmatch._native import Vec, bit, lowest_bit
    from qiskit_portmatch.pauli._cliffords import (
        MINUS,
        X,
        Y,
        axis_of,
        element_of,
        is_controlled,
        is_rotation,
    )


class Rotations:
    """The first rows are the rotations. Then come those that end as each qubit's X, Z and Y.

    It never changes, so threads may share it.
    """

    tape: PauliForm
    count: int
    qubit_count: int
    rows: Rows
    places: list[int]  # by wire: its qubit
    qubits: Vec[int]  # the same, compiled
    gates: Vec[int]  # by rotation: its index in the tape
    word_count: int
    clashes: Vec[int]  # by rotation: a bit for each other one that anticommutes with it
    blockers: Vec[int]  # by rotation: how many of those come before it
    layers: Vec[int]

    def __init__(self, tape: PauliForm, qubits: Sequence[int], qubit_count: int) -> None:
        """Args: tape: Straightened, with no foreign gates. qubits: That of each wire in use."""
        chosen = [qubits[wire] for wire in tape.used_wires()]
        if len(set(chosen).intersection(range(qubit_count))) != len(chosen):
            raise ValueError(f"the wires in use need distinct qubits below {qubit_count}")
        self.tape, self.qubit_count, self.rows = tape, qubit_count, Rows()
        self.places = list(qubits)
        for qubit in qubits:
            self.qubits.push_back(qubit)
        for index in range(self.tape.gates.size()):
            kind = self.tape.gates[index].kind
            if is_rotation(kind):
                self.gates.push_back(index)
            elif is_controlled(kind):
                if (axis_of(kind, 0) | axis_of(kind, 1)) & MINUS:
                    raise ValueError("the form is not straightened")
            elif element_of(self.tape, index) < 0:
                raise ValueError(f"{gate_kinds.NAME.get(kind)} is no gate of the Pauli form")
        self.count = self.gates.size()
        self.word_count = (self.count + 63) // 64
        with cython.nogil:
            self.read()
            self.order()

    def terms(self, most_weight: int) -> list[tuple[int, bool, dict[int, int]]] | None:
        """Each rotation's gate, sign and axes by qubit; None if one is on too many qubits."""
        terms = []
        for row in range(self.count):
            axes = {}
            for qubit in range(self.qubit_count):
                if self.rows.axis(row, qubit):
                    axes[qubit] = self.rows.axis(row, qubit)
            if len(axes) > most_weight:
                return None
            terms.append((self.gates[row], self.rows.sign(row) != 0, axes))
        return terms

    def mean_weight(self) -> float:
        total = 0
        for qubit in range(self.qubit_count):
            for row in range(self.count):
                total += self.rows.axis(row, qubit) != 0
        return total / float(max(self.count, 1))

    def layer_list(self) -> list[int]:
        """For each rotation, the longest chain of anticommuting ones before it."""
        return [self.layers[row] for row in range(self.count)]

    def qubit_of(self, index: int, offset: int) -> int:
        return self.qubits[self.tape.wire_of(index, offset)]

    def clifford_row(self, qubit: int, axis: int) -> int:
        return self.count + 3 * qubit + axis - X

    def read(self) -> None:
        self.rows.reset(self.qubit_count, self.count + 3 * self.qubit_count)
        for qubit in range(self.qubit_count):
            for axis in range(X, Y + 1):
                self.rows.put(self.clifford_row(qubit, axis), qubit, axis)
        row = self.count
        for index in range(self.tape.gates.size() - 1, -1, -1):
            kind, first = self.tape.gates[index].kind, self.qubit_of(index, 0)
            if is_rotation(kind):
                row -= 1
                self.rows.put(row, first, axis_of(kind, 0))
            elif is_controlled(kind):
                second = self.qubit_of(index, 1)
                self.rows.apply_controlled(first, axis_of(kind, 0), second, axis_of(kind, 1))
            else:
                self.rows.pull_through(first, element_of(self.tape, index))

    def order(self) -> None:
        self.clashes.assign(self.count * self.word_count, 0)
        self.blockers.assign(self.count, 0)
        self.layers.assign(self.count, 0)
        for row in range(self.count):
            start = row * self.word_count
            for qubit in range(self.qubit_count):
                axis = self.rows.axis(row, qubit)
                for word in range(self.word_count if axis else 0):
                    self.clashes[start + word] ^= self.rows.clashes(qubit, axis, word)
            if self.count % 64:
                self.clashes[start + self.word_count - 1] &= bit(self.count % 64) - 1
            for word in range(row // 64 + 1):
                earlier = self.clashes[start + word]
                if word == row // 64:
                    earlier &= bit(row % 64) - 1
                while earlier:
                    layer = self.layers[64 * word + lowest_bit(earlier)]
                    self.layers[row] = max(self.layers[row], layer + 1)
                    self.blockers[row] += 1
                    earlier &= earlier - 1
