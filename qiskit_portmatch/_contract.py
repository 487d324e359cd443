"""What a result must keep of the user's circuit, and what it may change."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

# The operator with its phase, the final state, the classical bits, or those and some terms.
Reading = Literal["operator", "state", "bits", "observables"]
Term = Mapping[int, str]  # by the input's qubit: X, Y, Z, or one of a projector's letters


class Readout(NamedTuple):
    """The qubits that an Estimator may read, once the circuit has ended."""

    qubits: frozenset[int] | None = None  # None for all
    is_sure: bool = False  # or else only those in use are read, and none of a circuit that measures

    def among(self, busy: Iterable[int], is_measured: bool) -> list[int]:
        if self.is_sure:
            return sorted(self.qubits or ())
        return sorted(q for q in busy if not is_measured and q in (self.qubits or (q,)))


ANY_QUBIT = Readout()


@dataclass(frozen=True, kw_only=True)
class Contract:
    """By default the operator is kept, with its phase, and every qubit stays where it is."""

    reads: Reading = "operator"
    terms: tuple[Term, ...] = ()
    starts_at_zero: bool = False
    budget: float = 0.0  # the infidelity that may be added on purpose
    forbidden: frozenset[int] = frozenset()  # the qubits that may hold no gate
    moves_start: bool = False
    moves_end: bool = False  # against the start
    is_forced: bool = False  # whether leaving something dead is the only ground to move

    @property
    def is_partly_read(self) -> bool:
        return self.reads in ("bits", "observables")

    @property
    def may_use_zeros(self) -> bool:
        return self.starts_at_zero and self.reads != "operator"

    def on_wires(self, ends: Sequence[int]) -> Contract:
        """With its terms on the wires where the input's qubits end."""
        terms = ({ends[qubit]: letter for qubit, letter in term.items()} for term in self.terms)
        return replace(self, terms=tuple(terms))

    def before_layout(self, moves_end: bool) -> Contract:
        """For the same circuit while it has no physical qubits."""
        fixed = replace(self, forbidden=frozenset(), moves_start=False, is_forced=False)
        return replace(fixed, moves_end=moves_end)
