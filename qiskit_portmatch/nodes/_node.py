"""A node of the search: an experiment, what it was made of, and what that cost."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

from qiskit_portmatch._infidelity import combined
from qiskit_portmatch.graph import NativeTape, PauliForm
from qiskit_portmatch.nodes._claims import Claim, SameOperator
from qiskit_portmatch.nodes._experiment import Experiment
from qiskit_portmatch.nodes._structure import Structure
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.search import Credit

_SAME_OPERATOR = SameOperator()


class Kind(Enum):
    READ = auto()  # in Qiskit's gates, as the user wrote it or as Qiskit routed it
    UNROUTED = auto()  # a Pauli form without swaps
    RESHAPED = auto()  # the same with fewer gates, whose blocks are gone; it only lacks swaps
    PLACED = auto()  # on the map, and so a whole compilation


@dataclass(frozen=True, eq=False)
class Node:
    kind: Kind
    experiment: Experiment
    name: str  # for the report alone
    claim: Claim
    parent: Node | None = None
    spent: float = 0.0  # of the budget, since the root
    credit: Credit = field(default_factory=Credit)  # likewise

    def child(
        self,
        tape: NativeTape | PauliForm,
        moves: Relocation | None = None,
        *,
        kind: Kind | None = None,
        name: str = "",
        is_native: bool = False,
        claim: Claim = _SAME_OPERATOR,
        spent: float = 0.0,
        credit: Credit | None = None,
    ) -> Node:
        """Args: name: Joins this one's."""
        own = self.experiment
        placement = own.placement if moves is None else own.placement.after(moves)
        return Node(
            kind or self.kind,
            replace(own, tape=tape, is_native=is_native, placement=placement),
            f"{self.name}, {name}" if name else self.name,
            claim,
            self,
            combined(self.spent, spent) if spent else self.spent,
            self.credit if credit is None else self.credit + credit,
        )

    def as_kind(self, kind: Kind) -> Node:
        return replace(self, kind=kind, claim=_SAME_OPERATOR, parent=self)

    def lineage(self) -> Iterator[Node]:
        """Itself, and back to its root."""
        node: Node | None = self
        while node is not None:
            yield node
            node = node.parent

    @cached_property
    def unrouted(self) -> Node | None:
        """What was routed to make it, unless Qiskit did that."""
        return next((one for one in self.lineage() if one.kind is Kind.UNROUTED), None)

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.experiment)
