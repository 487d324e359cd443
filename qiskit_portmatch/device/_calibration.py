"""What a target's calibration says of errors, durations and decay.

A *loss* is minus the logarithm of a fidelity, so losses add.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import inf, log1p
from statistics import median_low
from typing import Any, TypeVar

import numpy as np
from qiskit.transpiler import Target

from qiskit_portmatch.device._timeline import GateTable
from qiskit_portmatch.graph import gate_kinds

SURE_FAILURE = 1 - 1e-9
_PULSES = ("sx", "rx", "ry", "r", "h", "u", "u3", "x")

Place = tuple[int, ...]
# By place and name. Those at the empty place hold wherever none is given.
Table = Mapping[Place, Mapping[str, float]]
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Calibration:
    errors: Table = field(default_factory=dict)
    durations: Table = field(default_factory=dict)  # in seconds
    decay_rates: Sequence[float] = ()  # by qubit: its loss for each second that it waits
    dt: float | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def loss(self, name: str, place: Place) -> float:
        return -log1p(-min(_looked_up(self.errors, name, place), SURE_FAILURE))

    def seconds(self, name: str, place: Place) -> float:
        return _looked_up(self.durations, name, place)

    def on(self, qubits: Sequence[int]) -> Calibration:
        """With these qubits alone, numbered in their order."""
        rates = [self.decay_rates[qubit] for qubit in qubits] if self.decay_rates else []
        errors, durations = (renumbered(one, qubits) for one in (self.errors, self.durations))
        return replace(self, errors=errors, durations=durations, decay_rates=rates)

    def decay(self, size: int) -> Any:
        """The rates of the first qubits, and 0 for those that have none."""
        rates = np.zeros(size)
        rates[: len(self.decay_rates)] = self.decay_rates[:size]
        return rates

    def qubit_losses(self, name: str, size: int) -> Any:
        """Of one operation on each of the first qubits."""
        if (name, size) not in self._qubit_losses:
            self._qubit_losses[name, size] = np.array([self.loss(name, (q,)) for q in range(size)])
        return self._qubit_losses[name, size]

    @cached_property
    def _qubit_losses(self) -> dict[tuple[str, int], Any]:
        return {}

    @cached_property
    def pulse(self) -> str:
        """The name of the usual one-qubit gate that is not virtual."""
        known = {
            name
            for table in (self.errors, self.durations)
            for own in table.values()
            for name in own
        }
        return next(filter(known.__contains__, _PULSES), _PULSES[0])

    @cached_property
    def typical_pair_loss(self) -> float:
        """Of a live two-qubit gate; 0 if none has an error."""
        return -log1p(-_typical_of_pairs(self.errors, lambda error: 0 < error < 1))

    @cached_property
    def layer_seconds(self) -> float:
        """Of a typical two-qubit gate, and the pulse that follows it."""
        return _typical_of_pairs(self.durations, bool) + self.seconds(self.pulse, ())

    def pair_losses(self, pairs: Collection[Place]) -> dict[tuple[int, int], float]:
        """By edge, lower qubit first: of its best gate, and a pulse on each of its qubits."""
        least: dict[tuple[int, int], float] = {}
        for pair in pairs:
            names = self.errors.get(pair, ())
            own = min((self.loss(name, pair) for name in names), default=self.typical_pair_loss)
            own += self.loss(self.pulse, pair[:1]) + self.loss(self.pulse, pair[1:])
            edge = min(pair), max(pair)
            least[edge] = min(own, least.get(edge, inf))
        return dict(sorted(least.items()))

    @cached_property
    def gate_table(self) -> GateTable:
        return GateTable(self._gates())

    def _gates(self) -> Iterator[tuple[int, Place, float, float]]:
        for place in {**self.errors, **self.durations}:
            for name in {**self.errors.get(place, {}), **self.durations.get(place, {})}:
                if name in gate_kinds.KIND:
                    kind = gate_kinds.KIND[name]
                    yield kind, place, self.seconds(name, place), self.loss(name, place)


def calibration_of(target: Target) -> Calibration:
    """A duration, T1 or T2 that is missing is taken as the median of those that are not."""
    errors: dict[Place, dict[str, float]] = defaultdict(dict)
    durations: dict[Place, dict[str, float]] = defaultdict(dict)
    for name, places in target.items():
        known = []
        for place, properties in places.items():
            if properties is None:
                continue
            error, seconds = properties.error, properties.duration
            if error is not None and error >= 0:
                errors[place or ()][name] = error
            if seconds is not None and 0 <= seconds < inf:
                durations[place or ()][name] = seconds
                known.append(seconds)
        if known:
            durations[()].setdefault(name, median_low(known))
    qubits = target.qubit_properties or ()
    relaxing, dephasing = (
        _rates([getattr(q, name, None) for q in qubits]) for name in ("t1", "t2")
    )
    rates = [(first + 2 * second) / 6 for first, second in zip(relaxing, dephasing, strict=True)]
    rates += [median_low(rates)] * ((target.num_qubits or 0) - len(rates)) if rates else []
    return Calibration(dict(errors), dict(durations), rates, target.dt)


def renumbered(table: Mapping[Place, Value], qubits: Sequence[int]) -> dict[Place, Value]:
    """The entries within these qubits, which are numbered in their order."""
    inner = {qubit: index for index, qubit in enumerate(qubits)}
    inside = (place for place in table if all(qubit in inner for qubit in place))
    return {tuple(inner[qubit] for qubit in place): table[place] for place in inside}


def _rates(lifetimes: list[float | None]) -> list[float]:
    rates = [1 / time if time is not None and time > 0 else None for time in lifetimes]
    typical = median_low([rate for rate in rates if rate is not None] or [0.0])
    return [typical if rate is None else rate for rate in rates]


def _looked_up(table: Table, name: str, place: Place) -> float:
    found = table[place].get(name) if place in table else None
    return table.get((), {}).get(name, 0.0) if found is None else found


def _typical_of_pairs(table: Table, counts: Callable[[float], bool]) -> float:
    def is_pair(place: Place, name: str) -> bool:
        kind = gate_kinds.KIND.get(name)
        return len(place) == 2 or (
            not place and kind is not None and gate_kinds.SHAPE[kind][0] == 2
        )

    values = (
        one for place, own in table.items() for name, one in own.items() if is_pair(place, name)
    )
    return median_low([*filter(counts, values)] or [0.0])
