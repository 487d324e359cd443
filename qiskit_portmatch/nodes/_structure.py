"""What kind of circuit an unrouted experiment is. Each fact is worked out when first read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

from qiskit_portmatch.device import gates_within
from qiskit_portmatch.graph import gate_kinds, tape_in
from qiskit_portmatch.nodes._experiment import Experiment, plainly
from qiskit_portmatch.pauli import block_sizes
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS
from qiskit_portmatch.routing import (
    Interactions,
    Layers,
    PairGraph,
    Repeat,
    commuting_layers,
    has_long_strings,
    pairs_in_turn,
    repeat_in,
)
from qiskit_portmatch.synthesis import BlockedTape

MOST_ROUTED_QUBITS, MOST_ROUTED_GATES = 2048, 500_000  # for our own routers
SAMPLES = 200  # gates, by which a form is judged


class Blocks(NamedTuple):
    interactions: Interactions
    repeat: Repeat | None
    layers: Layers | None

    @property
    def steps(self) -> int:
        return self.layers.steps if self.layers else self.repeat.steps if self.repeat else 1


class Structure:
    def __init__(self, experiment: Experiment) -> None:
        self._experiment, self._form = experiment, experiment.form

    @cached_property
    def weight(self) -> float:
        """Its cost if every pair were coupled, in a unit of its own."""
        prices = self._experiment.cost.unplaced.form_prices
        inner = gates_within(self._form, self._experiment.regions) * prices.table.step
        return max(prices.total(self._form) + inner, 1)

    @cached_property
    def outline(self) -> Hashable:
        """Two circuits with the same would be routed alike."""
        pairs = Counter(map(frozenset, self._form.pairs()))
        return (
            frozenset(pairs.items()),
            self.rotations_per_gate,
            self.has_whole_gates,
            self._experiment.checks,
        )

    @property
    def is_within_limits(self) -> bool:
        size = len(self._experiment.placement.starts)
        return size <= MOST_ROUTED_QUBITS and 1 < self._form.count(2) <= MOST_ROUTED_GATES

    @cached_property
    def lone_share(self) -> float:
        """Of the runs of gates on one pair, those that are a single gate."""
        return self._block_sizes.count(1) / max(len(self._block_sizes), 1)

    @cached_property
    def is_cut_short(self) -> bool:
        """By fences and mid-circuit measurements, which nothing crosses, as a code's rounds are."""
        own = self._experiment
        cuts = sum(one.is_fence or one.measures or one.resets for one in own.regions)
        return 2 * (cuts - len(own.busy_qubits)) > own.gates

    @cached_property
    def is_in_bonds(self) -> bool:
        """Whether most of those runs have two gates, and most angles are numbers."""
        form, sizes = self._form, self._block_sizes
        if not (self.is_within_limits and 2 * sizes.count(2) >= len(sizes)):
            return False
        angles = [
            a for at in range(0, len(form), 1 + len(form) // SAMPLES) for a in form.gate(at)[2]
        ]
        return 2 * sum(isinstance(angle, float) for angle in angles) >= len(angles)

    @cached_property
    def _block_sizes(self) -> list[int]:
        return block_sizes(self._form)

    @cached_property
    def rotations_per_gate(self) -> float:
        kinds = self._form.kinds()
        return sum(map(kinds.count, ROTATION_KINDS.values())) / max(self._form.count(2), 1)

    @cached_property
    def density(self) -> float:
        """The share of all pairs of its qubits that meet."""
        pairs = {frozenset(pair) for pair in self._form.pair_counts()}
        size = len(set().union(*pairs))
        return 2 * len(pairs) / max(size * (size - 1), 1)

    @cached_property
    def pair_graph(self) -> PairGraph:
        pairs = pairs_in_turn(self._form, self._experiment.inner_pairs)
        return PairGraph(pairs, len(self._experiment.placement.starts))

    @cached_property
    def has_long_strings(self) -> bool:
        return has_long_strings(self._form)

    @cached_property
    def has_whole_gates(self) -> bool:
        """On two qubits or more, which were not lifted."""
        whole = set(self._form.kinds()).intersection(gate_kinds.NAME)
        return any(gate_kinds.SHAPE[kind][0] > 1 for kind in whole) or self._experiment.is_pinned

    @cached_property
    def matchgates(self) -> BlockedTape:
        """Several steps ask, under each contract, and its matrices are slow to analyse."""
        return BlockedTape(tape_in(plainly(self._experiment)))

    @cached_property
    def blocks(self) -> Blocks | None:
        """None if it is too large, or if some region needs more than one edge."""
        inner = self._experiment.inner_pairs
        is_wide = self._experiment.is_pinned or any(own != [(0, 1)] for own in inner.values())
        if is_wide or not self.is_within_limits:
            return None
        found = Interactions(self._form, inner)
        return Blocks(found, repeat_in(found), commuting_layers(found))
