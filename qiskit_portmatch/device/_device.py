"""What a target, a basis and a coupling map allow, in one plain form."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import pi
from statistics import median_low
from typing import Any

from qiskit.transpiler import Target

from qiskit_portmatch.graph import PriceTable, Vocabulary, gate_kinds
from qiskit_portmatch.linear import undirected_graph
from qiskit_portmatch.routing import CouplingGraph

DEAD_ERROR = 1.0
LEAST_EDGE_PRICE, MOST_EDGE_PRICE = 0.25, 25.0
_ROTATING = {name for name, kind in gate_kinds.KIND.items() if all(gate_kinds.SHAPE[kind])}

Place = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Device:
    """Where new gates may go. A gate that is dead, or has fixed or bounded angles, is never new."""

    names: frozenset[str] | None = None  # of all that it supports; None for anything
    everywhere: frozenset[str] | None = None
    local: Mapping[Place, frozenset[str]] = field(default_factory=dict)
    pairs: frozenset[Place] | None = None  # those with a live gate; None for all
    # Of gates, measurements and the like. Those at the empty place hold wherever none is given.
    errors: Mapping[Place, Mapping[str, float]] = field(default_factory=dict)
    dead_qubits: frozenset[int] = frozenset()  # whose live gates cannot make every rotation
    links: frozenset[Place] | None = None  # all pairs that are coupled, dead ones too
    target: Target | None = None

    def is_discrete(self) -> bool:
        return self.names is not None and self.names.isdisjoint(_ROTATING)

    def names_at(self, place: Place) -> frozenset[str] | None:
        if self.everywhere is None:
            return None
        return self.everywhere | self.local.get(place, frozenset())

    @cached_property
    def common_names(self) -> frozenset[str] | None:
        """The one-qubit gates that every live qubit has, and the gates that stand anywhere."""
        singles = {
            names
            for place, names in self.local.items()
            if len(place) == 1 and place[0] not in self.dead_qubits
        }
        if self.everywhere is None or not singles:
            return self.everywhere
        return self.everywhere | frozenset.intersection(*singles)

    def error(self, name: str, place: Place) -> float:
        return self.errors.get(place, {}).get(name, self.errors.get((), {}).get(name, 0.0))

    @cached_property
    def dead(self) -> frozenset[tuple[str, Place]]:
        """Each operation that is sure to fail, by name and place."""
        return frozenset(
            (name, place)
            for place, errors in self.errors.items()
            for name, error in errors.items()
            if error >= DEAD_ERROR
        )

    @cached_property
    def replaceable(self) -> frozenset[tuple[str, Place]]:
        """The dead gates on edges that have a live one too."""
        return frozenset(key for key in self.dead if key[1] in (self.pairs or ()))

    def live_qubits(self, size: int, operations: Collection[str] = ()) -> frozenset[int]:
        """Those among the first that are live, and have these one-qubit operations live too."""
        qubits = set(range(size)) - self.dead_qubits
        for name in operations:
            places = self.target[name] if self.target and name in self.target else {None: None}
            qubits = {q for q in qubits if None in places or (q,) in places}
            qubits = {q for q in qubits if (name, (q,)) not in self.dead}
        return frozenset(qubits)

    def on(self, qubits: Sequence[int]) -> Device:
        """The device as a control-flow body on these qubits sees it."""
        inner = {qubit: index for index, qubit in enumerate(qubits)}

        def moved(places: Iterable[Place]) -> dict[Place, Place]:
            inside = (place for place in places if all(qubit in inner for qubit in place))
            return {tuple(inner[qubit] for qubit in place): place for place in inside}

        return replace(
            self,
            local={new: self.local[old] for new, old in moved(self.local).items()},
            pairs=None if self.pairs is None else frozenset(moved(self.pairs)),
            links=None if self.links is None else frozenset(moved(self.links)),
            dead_qubits=frozenset(inner[qubit] for qubit in self.dead_qubits & inner.keys()),
            errors={new: self.errors[old] for new, old in moved(self.errors).items()},
        )

    def graph(self, size: int) -> Any:
        """The live edges among the first qubits, undirected; None if every pair is coupled."""
        if self.pairs is None:
            return None
        return undirected_graph(size, (pair for pair in self.pairs if max(pair) < size))

    def coupling(self, size: int, qubits: Iterable[int], error_power: float = 0.0) -> CouplingGraph:
        """Args: error_power: An edge's price is its error over the median one, to this power."""
        errors: dict[tuple[int, int], float] = {}
        for place in sorted(self.pairs or ()) if error_power else ():
            if least := min(self.errors.get(place, {}).values(), default=0.0):
                errors.setdefault((min(place), max(place)), least)
        typical = median_low(errors.values() or [1.0])
        edge_prices = {
            pair: round(
                min(max(error / typical, LEAST_EDGE_PRICE), MOST_EDGE_PRICE) ** error_power, 3
            )
            for pair, error in errors.items()
        }
        return CouplingGraph(size, qubits, self.pairs or (), edge_prices)

    def has_rzz(self, first: int, second: int, is_symbolic: bool) -> bool:
        """Whether it takes any symbol there, or else any number from 0 to π/2."""
        ways, target = [(first, second), (second, first)], self.target
        if any("rzz" in (self.names_at(way) or ()) for way in ways):
            return True
        if is_symbolic or target is None or "rzz" not in target:
            return False
        return any(
            ("rzz", way) not in self.dead
            and all(target.instruction_supported("rzz", way, parameters=[a]) for a in (0.0, pi / 2))
            for way in ways
        )

    def restricted(self, table: PriceTable, vocabulary: Vocabulary) -> PriceTable:
        """The prices, with each gate allowed only where the device has it."""
        numbers = {vocabulary.name(kind): kind for kind in (*gate_kinds.NAME, *vocabulary.shapes())}

        @cache
        def kinds(names: frozenset[str] | None) -> frozenset[int]:
            chosen = numbers if names is None else names.intersection(numbers)
            return frozenset(numbers[name] for name in chosen)

        singles = {place[0]: kinds(self.names_at(place)) for place in self.local if len(place) == 1}
        pairs = None
        if self.pairs is not None:
            pairs = {(a, b): kinds(self.names_at((a, b))) for a, b in self.pairs}
        return replace(table, kinds=kinds(self.everywhere), qubit_kinds=singles, pair_kinds=pairs)
