"""What a target, a basis and a coupling map allow, in one plain form."""

from __future__ import annotations

import pickle
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from math import pi
from typing import Any

from qiskit.transpiler import Target

from qiskit_portmatch.device._calibration import Calibration, Place, renumbered
from qiskit_portmatch.graph import PriceTable, Vocabulary, gate_kinds
from qiskit_portmatch.places import undirected_graph

DEAD_ERROR = 1.0
_ROTATING = {name for name, kind in gate_kinds.KIND.items() if all(gate_kinds.SHAPE[kind])}


@dataclass(frozen=True, eq=False)
class Device:
    """Where new gates may go. A gate that is dead, or has fixed or bounded angles, is never new."""

    names: frozenset[str] | None = None  # of all that it supports; None for anything
    everywhere: frozenset[str] | None = None
    local: Mapping[Place, frozenset[str]] = field(default_factory=dict)
    pairs: frozenset[Place] | None = None  # those with a live gate; None for all
    calibration: Calibration = field(default_factory=Calibration)
    dead_qubits: frozenset[int] = frozenset()  # whose live gates cannot make every rotation
    links: frozenset[Place] | None = None  # all pairs that are coupled, dead ones too
    target: Target | None = None

    @cached_property
    def packed(self) -> bytes:
        """Without the target. Many reports share a device, which outweighs a small circuit."""
        return pickle.dumps(replace(self, target=None))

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

    @cached_property
    def dead(self) -> frozenset[tuple[str, Place]]:
        """Each operation that is sure to fail, by name and place."""
        return frozenset(
            (name, place)
            for place, errors in self.calibration.errors.items()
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

        def inside(pairs: frozenset[Place] | None) -> frozenset[Place] | None:
            return None if pairs is None else frozenset(renumbered(dict.fromkeys(pairs), qubits))

        return replace(
            self,
            local=renumbered(self.local, qubits),
            pairs=inside(self.pairs),
            links=inside(self.links),
            dead_qubits=frozenset(i for i, qubit in enumerate(qubits) if qubit in self.dead_qubits),
            calibration=self.calibration.on(qubits),
        )

    def graph(self, size: int) -> Any:
        """The live edges among the first qubits, undirected; None if every pair is coupled."""
        if self.pairs is None:
            return None
        return undirected_graph(size, (pair for pair in self.pairs if max(pair) < size))

    @cached_property
    def pair_losses(self) -> dict[tuple[int, int], float]:
        """By live edge, lower qubit first: of its best gate, and a pulse on each of its qubits."""
        return self.calibration.pair_losses(self.pairs or ())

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


@lru_cache(maxsize=2)
@lru_cache(maxsize=2)  # each report of a job brings the same
def unpacked(device: bytes) -> Device:
    return pickle.loads(device)
