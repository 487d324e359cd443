"""The one object that routers, rewriters, the scheduler and the referee ask what things cost."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from statistics import median_low
from typing import Any, NamedTuple

from qiskit_portmatch._contract import ANY_QUBIT, Readout
from qiskit_portmatch.costs._guarantees import Guarantee
from qiskit_portmatch.device import ONE_QUBIT_NAMES, Device, Figures, Regions, gates_within
from qiskit_portmatch.graph import NativeTape, Prices, PriceTable, Vocabulary, gate_kinds
from qiskit_portmatch.graph.gate_kinds import KIND
from qiskit_portmatch.places import CouplingGraph, Pair

LEAST_EDGE_PRICE, MOST_EDGE_PRICE = 0.25, 25.0
_CONTROLLED = frozenset(range(gate_kinds.FIRST_CONTROLLED, gate_kinds.END_CONTROLLED))
_ROTATIONS = [KIND[name] for name in ("rx", "ry", "rz")]
_ADVANTAGES = {
    "two_qubit_gates": "fewer two-qubit gates",
    "two_qubit_depth": "less two-qubit depth",
    "gates": "fewer gates",
    "depth": "less depth",
    "t_gates": "fewer T gates",
    "distinct_layers": "fewer distinct layers",
    "loss": "less estimated loss",
    "duration": "a shorter duration",
}


class Shape(NamedTuple):
    name: str
    width: int


class RouterAim(NamedTuple):
    """What one trial of the frame router aims at."""

    depth_power: float = 0.05  # runs are compared by their gates times their depth to this power
    depth_aversion: float = 0.0  # how far moves at the front of the circuit are put off
    error_power: float = 0.04  # an edge's price is its error over the median one, to this power


class Cost:
    """A cost on one device. A subclass says how it differs from these defaults."""

    order: tuple[str, ...]  # the figures that it lowers, the weightiest first
    near_tie = 1.0  # within this factor of the least first figure, the second one decides
    # Whether it rises and falls with the two-qubit gates, which a Pauli form shows unlowered.
    follows_two_qubit_gates = False
    is_led_by_two_qubit_gates = False  # so that a candidate with far more of them cannot win
    counts_one_qubit_gates = True  # or else they only break ties
    falls_with_windows = True
    fuses_rzz = True
    keeps_layers = False  # by barriers between them, and by rewriting no step on its own
    router_aims: tuple[RouterAim, ...] = (RouterAim(),)  # the first one prices the map for all
    _wait_price = 0.002
    counts_infidelity = False  # whether its first figure is a loss, to which what is spent adds
    depends_on_placement = False  # whether the same gates cost less on other qubits

    def __init__(self, device: Device) -> None:
        self.device = device
        self._guarantees: tuple[Guarantee, ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, which is quicker made again than sent."""
        return {name: value for name, value in vars(self).items() if not hasattr(type(self), name)}

    @classmethod
    def lack_of(cls, device: Device) -> str | None:
        """What it needs of a device that this one does not give."""
        return None

    def on(self, device: Device) -> Cost:
        """The same cost on another device, such as the part that a control-flow body sees."""
        if device is self.device:
            return self
        other = copy(self)
        other.device = device
        return other

    def guaranteeing(self, *guarantees: Guarantee) -> Cost:
        other = copy(self)
        other._guarantees = guarantees
        return other

    @property
    def guarantees(self) -> tuple[Guarantee, ...]:
        """What a result must hold to, against plain Qiskit's or against a pass's input."""
        return self._guarantees

    @property
    def wait_price(self) -> float:
        """Of one qubit's waiting for one layer, in two-qubit gates."""
        return self._wait_price

    @property
    def guide(self) -> Cost:
        """What short searches lower in its place, and searches before there is a placement."""
        return self

    @cached_property
    def unplaced(self) -> Cost:
        """The guide, with every pair coupled."""
        return self.guide.on(Device())

    def figures_of(self, figures: Figures) -> Iterator[tuple[str, float]]:
        """Of a finished circuit, in order, each with the words for having less of it."""
        return ((_ADVANTAGES[name], getattr(figures, name)) for name in self.order)

    def score(
        self,
        tape: NativeTape,
        regions: Regions = (),
        vocabulary: Vocabulary | None = None,
        readout: Readout = ANY_QUBIT,
    ) -> tuple[float, ...]:
        """Of an unfinished circuit. Less is better."""
        prices = self.prices(vocabulary)
        _, depth, total = prices.score(tape)
        total += prices.table.weights[KIND["cx"]] * gates_within(tape, regions)
        return total // prices.table.major, depth, total

    def coupling(
        self, size: int, qubits: Iterable[int], aim: RouterAim | None = None
    ) -> CouplingGraph:
        """The live edges among these qubits, each at its price against a typical one."""
        return self._couplings(size, frozenset(qubits), (aim or self.router_aims[0]).error_power)

    @cached_property
    def _couplings(self) -> Callable[[int, frozenset[int], float], CouplingGraph]:
        return lru_cache(maxsize=2)(self._coupling)

    def _coupling(self, size: int, qubits: frozenset[int], power: float) -> CouplingGraph:
        burdens = self._edge_burdens() if power else {}
        typical = median_low(burdens.values() or [1.0])
        prices = {
            pair: round(min(max(own / typical, LEAST_EDGE_PRICE), MOST_EDGE_PRICE) ** power, 3)
            for pair, own in burdens.items()
        }
        return CouplingGraph(size, qubits, self.device.pairs or (), prices)

    def warn_of_unknown_names(self, names: Collection[str]) -> None:
        """Args: names: Those of the gates in the circuit, the basis and the rules."""

    def prices(self, vocabulary: Vocabulary | None = None) -> Prices:
        """Of native gates, and of the vocabulary's."""
        return self._prices_with(vocabulary) if vocabulary else self._standard_prices

    @cached_property
    def form_prices(self) -> Prices:
        """Of a Pauli form, whose gates may run either way along any live edge.

        Its Cliffords are free, but for the pulses that they imply.
        """
        native, names = self.prices().table, self.device.names or ONE_QUBIT_NAMES

        def cheapest(*choices: str) -> int:
            chosen = [name for name in choices if name in names] or choices
            return min(native.weights[KIND[name]] for name in chosen)

        controlled, pulse = cheapest("cx", "cz", "ecr", "cy"), cheapest("sx", "h", "rx", "ry")
        rotation = self._rotation_price(cheapest("rz", "rx", "ry", "t"))
        table = PriceTable(
            dict.fromkeys(_CONTROLLED, controlled) | dict.fromkeys(_ROTATIONS, rotation),
            major=native.major,
            step=native.step if native.surcharges else controlled,
            slack=pulse if self.counts_one_qubit_gates else native.slack,
            depth=native.depth,
            pulse=pulse,
            surcharges=native.surcharges,
        )
        if self.device.pairs is not None:
            ways = [way for a, b in self.device.pairs for way in ((a, b), (b, a))]
            table = replace(table, pair_kinds=dict.fromkeys(ways, _CONTROLLED))
        return Prices(table)

    def _edge_burdens(self) -> Mapping[Pair, float]:
        """By edge, lower qubit first: what a gate does to it, in any unit above 0."""
        errors: dict[Pair, float] = {}
        for place in sorted(self.device.pairs or ()):
            if least := min(self.device.calibration.errors.get(place, {}).values(), default=0.0):
                errors.setdefault((min(place), max(place)), least)
        return errors

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        """Of gates of these kinds, as they stand in the output."""
        raise NotImplementedError

    def _rotation_price(self, cheapest_native: int) -> int:
        return cheapest_native

    @cached_property
    def _standard_prices(self) -> Prices:
        return self._prices_with(Vocabulary())

    def _prices_with(self, vocabulary: Vocabulary) -> Prices:
        widths = gate_kinds.SHAPE | vocabulary.shapes()
        kinds = {*gate_kinds.NAME, *vocabulary.shapes()} - {KIND["global_phase"]}
        shapes = {kind: Shape(vocabulary.name(kind), widths[kind][0]) for kind in kinds}
        return Prices(self.device.restricted(self._price_table(shapes), vocabulary))
