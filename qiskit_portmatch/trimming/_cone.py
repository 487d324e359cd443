"""Goes backwards from the readout, and drops each gate that commutes with all that is kept."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from qiskit_portmatch._contract import Term
from qiskit_portmatch.device import Regions
from qiskit_portmatch.graph import PauliForm, gate_kinds, reordered
from qiskit_portmatch.pauli import (
    PAULI_KINDS,
    axis_of,
    final_operations,
    inverse,
    pushed,
    straightened,
)
from qiskit_portmatch.pauli.clifford_group import MINUS, X, Y, Z

_AXES = {"X": X, "+": X, "-": X, "Y": Y, "r": Y, "l": Y, "Z": Z, "0": Z, "1": Z}


class _Watched:
    """Paulis without their signs, stored by wire with a bit for each."""

    def __init__(self) -> None:
        self._xs, self._zs, self._count = defaultdict[int, int](int), defaultdict[int, int](int), 0

    def add(self, pauli: Mapping[int, int]) -> None:
        for wire, axis in pauli.items():
            self._toggle(wire, axis, 1 << self._count)
        self._count += 1

    def add_all_on(self, wires: Iterable[int]) -> None:
        for wire in wires:
            self.add({wire: X})
            self.add({wire: Z})

    def touches(self, wire: int) -> bool:
        return bool(self._xs[wire] | self._zs[wire])

    def forget(self, wire: int) -> None:
        self._xs[wire] = self._zs[wire] = 0

    def clashes(self, wire: int, axis: int) -> int:
        return (self._zs[wire] if axis & X else 0) ^ (self._xs[wire] if axis & Z else 0)

    def pull_through_clifford(self, wire: int, element: int) -> bool:
        """Says whether it changes any, if only in sign."""
        xs, zs, is_changed = self._xs[wire], self._zs[wire], False
        self.forget(wire)
        for axis, rows in (X, xs & ~zs), (Z, zs & ~xs), (Y, xs & zs):
            self._toggle(wire, (image := pushed(inverse(element), axis)) % MINUS, rows)
            is_changed |= bool(rows) and image != axis
        return is_changed

    def pull_through_controlled(self, kind: int, first: int, second: int) -> bool:
        axis, other_axis = axis_of(kind, 0), axis_of(kind, 1)
        here, there = self.clashes(first, axis), self.clashes(second, other_axis)
        self._toggle(first, axis, there)
        self._toggle(second, other_axis, here)
        return bool(here | there)

    def _toggle(self, wire: int, axis: int, rows: int) -> None:
        if axis & X:
            self._xs[wire] ^= rows
        if axis & Z:
            self._zs[wire] ^= rows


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
    """Args:
    form: Straightened.
    read: The Paulis that are read at the end, besides what is measured.
    """
    gates, tags, watched, kept = form.records(), form.tags(), _Watched(), []
    final = final_operations(form)
    for pauli in read:
        watched.add(pauli)
    for index in reversed(range(len(gates))):
        kind, wires, angles = gates[index]
        if kind == gate_kinds.OPAQUE:
            region, is_kept = regions[tags[index]], True
            qubits = wires[: region.width]
            if region.measures:
                watched.add({qubits[0]: Z})
            elif region.resets:
                watched.forget(qubits[0])
            elif not region.only_waits:
                watched.add_all_on(qubits)
            elif index not in final:  # an echo must stay one
                watched.add_all_on(filter(watched.touches, qubits))
        elif kind not in PAULI_KINDS:
            if is_kept := any(map(watched.touches, wires)):
                watched.add_all_on(wires)
        elif angles:
            if is_kept := bool(watched.clashes(wires[0], axis_of(kind, 0))):
                watched.add({wires[0]: axis_of(kind, 0)})
        elif len(wires) == 1:
            is_kept = watched.pull_through_clifford(wires[0], kind - gate_kinds.FIRST_CLIFFORD)
        else:
            is_kept = watched.pull_through_controlled(kind, *wires)
        if is_kept:
            kept.append(index)
    return straightened(reordered(form, kept[::-1]))
