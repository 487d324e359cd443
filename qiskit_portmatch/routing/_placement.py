"""Where qubits start and end, and how far a compilation may change that."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qiskit_portmatch.graph import Tape
from qiskit_portmatch.pauli import controlled_kind
from qiskit_portmatch.pauli.clifford_group import X, Z


class Placement(NamedTuple):
    """What started on qubit q now starts on `starts[q]`, and what ended there on `ends[q]`."""

    starts: Sequence[int]
    ends: Sequence[int]

    @classmethod
    def unmoved(cls, size: int) -> Placement:
        return cls(list(range(size)), list(range(size)))

    def has_moved(self) -> bool:
        return self.starts != self.ends

    def then(self, later: Placement) -> Placement:
        return Placement(
            [later.starts[qubit] for qubit in self.starts],
            [later.ends[qubit] for qubit in self.ends],
        )


class Routed(NamedTuple):
    """A tape that equals another, once its qubits are followed."""

    tape: Tape
    placement: Placement


@dataclass(frozen=True)
class Freedoms:
    shunned: frozenset[int] = frozenset()  # the qubits that may hold no gate
    moves_start: bool = False
    moves_end: bool = False
    is_forced: bool = False  # whether leaving something dead is the only ground to move


def completed(places: dict[int, int], size: int, first: Iterable[int] = ()) -> list[int]:
    """A permutation with these places. The other qubits take what is left, `first` first."""
    taken = set(places.values())
    spare = (place for place in dict.fromkeys([*first, *range(size)]) if place not in taken)
    return [places[qubit] if qubit in places else next(spare) for qubit in range(size)]


def append_swap(form: Tape, first: int, second: int) -> None:
    for pair in (first, second), (second, first), (first, second):
        form.append(controlled_kind(Z, X), pair)
