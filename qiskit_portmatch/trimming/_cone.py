"""Goes backwards from the readout, and drops each gate that commutes with all that is kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import cython

from qiskit_portmatch._contract import Term
from qiskit_portmatch.device import Region, Regions
from qiskit_portmatch.graph import PauliForm, gate_kinds, reordered
from qiskit_portmatch.pauli import PAULI_KINDS, final_operations, straightened

if not cython.compiled:
    from qiskit_portmatch.pauli._cliffords import X, Y, Z, axis_of, pulled

_AXES = {"X": X, "+": X, "-": X, "Y": Y, "r": Y, "l": Y, "Z": Z, "0": Z, "1": Z}


class Watched:
    """Paulis without their signs, stored by wire with a bit for each."""

    xs: list[int]
    zs: list[int]
    next_bit: int

    def __init__(self, wire_count: int) -> None:
        self.xs, self.zs, self.next_bit = [0] * wire_count, [0] * wire_count, 1

    def add(self, pauli: Mapping[int, int]) -> None:
        for wire, axis in pauli.items():
            if not 0 <= wire < len(self.xs):
                raise ValueError(f"wire {wire} is read, but there are {len(self.xs)}")
            self.toggle(wire, axis, self.next_bit)
        self.next_bit <<= 1

    def add_all_on(self, wires: Iterable[int]) -> None:
        for wire in wires:
            self.add({wire: X})
            self.add({wire: Z})

    def touched(self, wires: Sequence[int]) -> list[int]:
        return [wire for wire in wires if self.xs[wire] or self.zs[wire]]

    def pull_through_region(self, region: Region, qubits: Sequence[int], is_final: bool) -> None:
        if region.measures:
            self.add({qubits[0]: Z})
        elif region.resets:
            self.xs[qubits[0]] = self.zs[qubits[0]] = 0
        elif not region.only_waits:
            self.add_all_on(qubits)
        elif not is_final:  # an echo must stay one
            self.add_all_on(self.touched(qubits))

    def pull_through(self, kind: int, wires: tuple[int, ...]) -> bool:
        """Says whether the gate changes any, if only in sign."""
        if kind not in PAULI_KINDS:
            is_seen = bool(self.touched(wires))
            self.add_all_on(wires if is_seen else ())
            return is_seen
        if len(wires) == 2:
            return self.pull_through_controlled(kind, wires[0], wires[1])
        if kind >= gate_kinds.FIRST_CLIFFORD:
            return self.pull_through_clifford(wires[0], kind - gate_kinds.FIRST_CLIFFORD)
        if not self.clashes(wires[0], axis_of(kind, 0)):
            return False
        self.add({wires[0]: axis_of(kind, 0)})
        return True

    def pull_through_clifford(self, wire: int, element: int) -> bool:
        xs, zs, is_changed = self.xs[wire], self.zs[wire], False
        self.xs[wire] = self.zs[wire] = 0
        for axis, rows in (X, xs & ~zs), (Z, zs & ~xs), (Y, xs & zs):
            self.toggle(wire, pulled(element, axis), rows)
            is_changed |= bool(rows) and pulled(element, axis) != axis
        return is_changed

    def pull_through_controlled(self, kind: int, first: int, second: int) -> bool:
        here, there = self.clashes(first, axis_of(kind, 0)), self.clashes(second, axis_of(kind, 1))
        self.toggle(first, axis_of(kind, 0), there)
        self.toggle(second, axis_of(kind, 1), here)
        return bool(here or there)

    def clashes(self, wire: int, axis: int) -> int:
        if axis == Y:
            return self.xs[wire] ^ self.zs[wire]
        return self.zs[wire] if axis == X else self.xs[wire]

    def toggle(self, wire: int, axis: int, rows: int) -> None:
        if axis & X:
            self.xs[wire] ^= rows
        if axis & Z:
            self.zs[wire] ^= rows


def paulis_of(terms: Iterable[Term]) -> list[dict[int, int]]:
    """That the terms read. A projector reads its own qubit apart from the rest."""
    paulis = []
    for term in terms:
        paulis += [{wire: _AXES[letter]} for wire, letter in term.items() if letter not in "XYZ"]
        paulis.append({wire: _AXES[letter] for wire, letter in term.items() if letter in "XYZ"})
    return paulis


def within_the_cone(
    form: PauliForm, regions: Regions, read: Iterable[Mapping[int, int]]
) -> PauliForm:
    """The same object if it sees every gate.

    Args:
        read: The Paulis that are read at the end, besides what is measured.
    """
    tags, final, kept = form.tags(), final_operations(form), []
    watched = Watched(form.wire_count)
    for pauli in read:
        watched.add(pauli)
    for index in reversed(range(len(form))):
        kind, wires, _ = form.gate(index)
        if kind == gate_kinds.OPAQUE:
            region = regions[tags[index]]
            watched.pull_through_region(region, wires[: region.width], index in final)
        if kind == gate_kinds.OPAQUE or watched.pull_through(kind, wires):
            kept.append(index)
    return form if len(kept) == len(form) else straightened(reordered(form, kept[::-1]))
