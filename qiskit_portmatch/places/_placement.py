"""Where qubits start and end. Every permutation is composed or inverted here.

A permutation is a list that has, at index q, the place to which q goes.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.pauli import controlled_kind
from qiskit_portmatch.pauli.clifford_group import X, Z


class Relocation(NamedTuple):
    """Relative to another circuit: what started on its wire w now starts on `starts[w]`.

    Likewise, what ended there now ends on `ends[w]`.
    """

    starts: Sequence[int]
    ends: Sequence[int]

    @classmethod
    def none(cls, size: int) -> Relocation:
        return cls(list(range(size)), list(range(size)))

    def then(self, later: Relocation) -> Relocation:
        return Relocation(composed(self.starts, later.starts), composed(self.ends, later.ends))


class Placement(NamedTuple):
    """Absolute: the qubit on which each of the input's qubits, and then each ancilla, is."""

    starts: Sequence[int]
    ends: Sequence[int]

    @classmethod
    def trivial(cls, size: int) -> Placement:
        return cls(list(range(size)), list(range(size)))

    def is_permuted(self) -> bool:
        return self.starts != self.ends

    def after(self, move: Relocation) -> Placement:
        return Placement(composed(self.starts, move.starts), composed(self.ends, move.ends))


class Routed(NamedTuple):
    """A form that equals another, once its qubits are followed."""

    form: PauliForm
    relocation: Relocation


class Occupancy:
    """Which wire is on which qubit, while swaps are made. The wires past the qubits stay."""

    def __init__(self, starts: Sequence[int], wire_count: int = 0) -> None:
        self.places = [*starts, *range(len(starts), wire_count)]  # by wire
        self.holders = inverted(self.places)  # by qubit

    def swap(self, first: int, second: int) -> None:
        holders = self.holders
        holders[first], holders[second] = holders[second], holders[first]
        self.places[holders[first]], self.places[holders[second]] = first, second


def composed(first: Iterable[int], then: Sequence[int]) -> list[int]:
    return [then[place] for place in first]


def inverted(places: Sequence[int]) -> list[int]:
    return sorted(range(len(places)), key=places.__getitem__)


def completed(places: dict[int, int], size: int, first: Iterable[int] = ()) -> list[int]:
    """A permutation with these places. The other qubits take what is left, `first` first."""
    taken = set(places.values())
    spare = (place for place in dict.fromkeys([*first, *range(size)]) if place not in taken)
    return [places[qubit] if qubit in places else next(spare) for qubit in range(size)]


def append_swap(form: PauliForm, first: int, second: int) -> None:
    for pair in (first, second), (second, first), (first, second):
        form.append(controlled_kind(Z, X), pair)
