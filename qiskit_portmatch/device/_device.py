"""What a target, a basis and a coupling map allow, in one plain form."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from math import log1p
from statistics import median_low
from typing import Any

from qiskit.circuit import Gate, Parameter
from qiskit.transpiler import CouplingMap, Target

from qiskit_portmatch.graph import Prices, PriceTable, Vocabulary, gate_kinds
from qiskit_portmatch.linear import undirected_graph
from qiskit_portmatch.search import Cost, price_table

DEAD_ERROR = 1.0
ERROR_SCALE = 1e9
_ROTATING = {name for name, kind in gate_kinds.KIND.items() if all(gate_kinds.SHAPE[kind])}

Place = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Device:
    """Where new gates may go. A gate with fixed or bounded angles is never a new gate."""

    names: frozenset[str] | None = None  # of all that it supports; None for anything
    everywhere: frozenset[str] | None = None
    local: Mapping[Place, frozenset[str]] = field(default_factory=dict)
    pairs: frozenset[Place] | None = None  # those coupled, dead ones apart; None for all
    errors: Mapping[Place, Mapping[str, float]] = field(default_factory=dict)
    dead: frozenset[Place] = frozenset()  # both ways
    target: Target | None = None

    def is_discrete(self) -> bool:
        return self.names is not None and self.names.isdisjoint(_ROTATING)

    def default_cost(self) -> str:
        return "t" if self.is_discrete() and {"t", "tdg"} & set(self.names or ()) else "two_qubit"

    def names_at(self, place: Place) -> frozenset[str] | None:
        if self.everywhere is None:
            return None
        return self.everywhere | self.local.get(place, frozenset())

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
            dead=frozenset(moved(self.dead)),
            errors={new: self.errors[old] for new, old in moved(self.errors).items()},
        )

    def prices(self, cost: Cost, vocabulary: Vocabulary) -> Prices:
        table = price_table(cost, vocabulary)
        return Prices(
            self._restricted(self._calibrated(table) if cost == "error" else table, vocabulary)
        )

    def _calibrated(self, table: PriceTable) -> PriceTable:
        """Each edge at its own error, and one-qubit gates at their median."""
        surcharges: dict[Any, int] = {}
        singles = defaultdict(list)
        for place, errors in self.errors.items():
            prices = {
                name: round(-ERROR_SCALE * log1p(-min(error, 0.99)))
                for name, error in errors.items()
            }
            if len(place) == 2:
                surcharges[place] = min(prices.values())
                surcharges.setdefault(place[::-1], surcharges[place])
            for name in prices.keys() & gate_kinds.KIND.keys() if len(place) == 1 else ():
                singles[gate_kinds.KIND[name]].append(prices[name])
        weights = {
            **table.weights,
            **{kind: 1 + median_low(found) for kind, found in singles.items()},
        }
        step = median_low(surcharges.values()) if surcharges else 1
        return replace(table, weights=weights, surcharges=surcharges, step=max(step, 1))

    def coupled(self, table: PriceTable) -> PriceTable:
        """The prices of a Pauli form, whose gates may run either way along any live edge."""
        if self.pairs is None:
            return table
        kinds = frozenset(range(gate_kinds.FIRST_CONTROLLED, gate_kinds.END_CONTROLLED))
        pairs = self.pairs | {place[::-1] for place in self.pairs}
        return replace(table, pair_kinds=dict.fromkeys([(a, b) for a, b in pairs], kinds))

    def graph(self, size: int) -> Any:
        """The live edges among the first qubits, undirected; None if every pair is coupled."""
        if self.pairs is None:
            return None
        return undirected_graph(size, (pair for pair in self.pairs if max(pair) < size))

    def common_names(self) -> frozenset[str] | None:
        """The one-qubit gates that every qubit has, and the gates that stand anywhere."""
        singles = [names for place, names in self.local.items() if len(place) == 1]
        if self.everywhere is None or not singles:
            return self.everywhere
        return self.everywhere | frozenset.intersection(*singles)

    def _restricted(self, table: PriceTable, vocabulary: Vocabulary) -> PriceTable:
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


def device_of(
    target: Target | None,
    coupling_map: CouplingMap | None = None,
    basis_gates: Collection[str] | None = None,
) -> Device:
    if target is not None and not isinstance(target, Target):
        raise TypeError(f"target must be a Target, such as backend.target, not {target!r}")
    if isinstance(basis_gates, str):
        raise TypeError(f"basis_gates must be a list of names, not the string {basis_gates!r}")
    if coupling_map is not None and not isinstance(coupling_map, CouplingMap):
        coupling_map = CouplingMap(coupling_map)
    pairs = None if coupling_map is None else frozenset(coupling_map.get_edges())
    if target:
        return _device_of_target(target, pairs)
    if basis_gates:
        return Device(frozenset(basis_gates), frozenset(basis_gates), pairs=pairs)
    return Device(pairs=pairs)


def _device_of_target(target: Target, pairs: frozenset[Place] | None) -> Device:
    everywhere, coupled, dead = set[str](), set[Place](), set[Place]()
    local: dict[Place, set[str]] = defaultdict(set)
    errors: dict[Place, dict[str, float]] = defaultdict(dict)
    is_fully_coupled = False
    for name, places in target.items():
        operation = target.operation_from_name(name)
        if not isinstance(operation, Gate):
            continue
        has_any_angle = is_free(target, name, operation)
        for place, properties in places.items():
            if place is None:
                is_fully_coupled |= operation.num_qubits > 1
                everywhere.update([name] * has_any_angle)
                continue
            error = getattr(properties, "error", None)
            if error is not None:
                errors[place][name] = error
            if len(place) == 2:
                (dead if error is not None and error >= DEAD_ERROR else coupled).add(place)
            if has_any_angle:
                local[place].add(name)
    dead |= {place[::-1] for place in dead}
    return Device(
        frozenset(target.operation_names),
        frozenset(everywhere),
        {place: frozenset(names) for place, names in local.items()},
        pairs if is_fully_coupled else frozenset(coupled - dead),
        dict(errors),
        frozenset(dead),
        target,
    )


def is_free(target: Target, name: str, operation: Any) -> bool:
    """Whether the target has the gate that the name suggests, at any angle."""
    kind = gate_kinds.KIND.get(name)
    if kind is None:
        return name == operation.name
    return (
        operation.base_class is gate_kinds.PROTOTYPE[kind].base_class
        and all(isinstance(value, Parameter) for value in operation.params)
        and not target.gate_has_angle_bounds(name)
    )
