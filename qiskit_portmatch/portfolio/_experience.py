"""What the routings so far have cost, and so what the next may.

A router's *rate* is the cost that it has reached for each unit of an unrouted circuit's weight.
Once it has run, that replaces its prior, and forecasts what it would make of another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from math import inf
from typing import NamedTuple

from qiskit_portmatch.nodes import Kind, Node, Task, Trusted, by_moves
from qiskit_portmatch.portfolio import _priors as priors
from qiskit_portmatch.portfolio._entry import Entry
from qiskit_portmatch.portfolio._priors import Prior


class _Record(NamedTuple):
    """How a router has done."""

    rate: float
    round_number: int
    misses: int  # rounds in a row in which it was well behind


class Experience:
    def __init__(self, task: Task, circuit_of: Callable[[Entry], Node | None]) -> None:
        self._task, self._circuit_of = task, circuit_of
        self._records: dict[Prior, _Record] = {}
        self._fitted: dict[Node, Entry] = {}  # each circuit that fits, as it stands after its probe
        self._yardstick: Entry | None = None  # Sabre's from the best start, after its probe
        self.start: Entry | None = None  # the best of those that steps have offered
        self.has_a_head_start = False
        self.best_routing: Entry | None = None  # after its probe

    def adopt(self, other: Experience) -> None:
        moves_alike = by_moves(self._task.contract) == by_moves(other._task.contract)
        for prior, record in other._records.items() if moves_alike else ():
            self._records[prior] = min(record, self._records.get(prior, record))
        self._fitted |= other._fitted
        self._yardstick = self._yardstick or other._yardstick
        self.start = self.start or other.start
        self.has_a_head_start |= other.has_a_head_start
        self._keep_the_best([other.best_routing] if other.best_routing else [])

    def forecast(self, prior: Prior, entry: Entry, hope: float, round_number: int) -> float | None:
        """Of a step that routes; None if there is nothing to go by."""
        circuit = self._circuit_of(entry)
        weight = circuit.structure.weight if circuit else 1.0
        if (fitted := self._fitted.get(entry.node)) and not round_number:
            # Where it fits and windows find nothing, a router would only write it out again.
            is_tight = fitted.trend == 1 and priors.goes_by_windows(entry.node, self._task)
            return max(hope, is_tight) * self.cost_of(fitted)
        if record := self._records.get(prior):
            if record.round_number < round_number < record.round_number + 2**record.misses:
                return inf
            return record.rate * weight * (priors.LUCK if round_number > record.round_number else 1)
        if self._yardstick is None:
            return None
        return hope * self._by_yardstick(entry)

    def _by_yardstick(self, entry: Entry) -> float:
        """What Sabre would make of its circuit."""
        yardstick = self._yardstick or entry
        own, first = self._circuit_of(entry), self._circuit_of(yardstick)
        share = own.structure.weight / first.structure.weight if own and first else 1.0
        return self.cost_of(yardstick) * share

    def cost_of(self, entry: Entry) -> float:
        """Expected. A dead gate's loss would hide the rest, so its gates count as live ones."""
        live = self.best_routing
        if not entry.is_dead or live is None or live.is_dead:
            return entry.outlook[1]
        each = live.rank[1] / max(live.node.experiment.gates, 1)
        return each * entry.node.experiment.gates * entry.trend

    def note_starts(self, given: Entry, made: list[Entry]) -> None:
        """Sabre has routed each, so the best is what the priors speak of."""
        if self._task.is_routed_later:
            return
        self._keep_the_best(made)
        if isinstance(given.node.claim, Trusted) and made:
            self._yardstick = self._yardstick or copy(made[0])
        for entry in (one for one in made if not one.is_dead):
            if given.node.experiment.fits:
                self._note_fit(given, entry)
            elif given.node.parent:
                self._note_start(entry)

    def _note_fit(self, given: Entry, placed: Entry) -> None:
        """Qiskit's routing speaks for the unrouted circuit only if it took no swap."""
        is_the_circuit = given.node.kind is Kind.UNROUTED or not self._task.needs_routing
        if self._task.has_map and is_the_circuit and (circuit := self._circuit_of(given)):
            self._fitted.setdefault(circuit, copy(placed))

    def _note_start(self, entry: Entry) -> None:
        cost, forecast = self.cost_of(entry), self._by_yardstick(entry)
        # A forecast from another circuit may be far too low, so the leader is never passed over.
        leads = self.best_routing is not None and self.best_routing.node is entry.node
        is_misjudged = (self._yardstick or entry).is_dead or (leads and cost > forecast)
        is_good = is_misjudged or cost <= forecast
        if is_good and (self.start is None or cost < self.cost_of(self.start)):
            self.start = copy(entry)
        if is_misjudged or cost < priors.HEAD_START * forecast:
            self._yardstick, self.has_a_head_start = copy(entry), True

    def note_routings(self, prior: Prior, given: Entry, made: list[Entry], round_: int) -> None:
        if self._task.is_routed_later:
            return
        self._keep_the_best(made)
        cost = min((one.outlook[1] for one in made if not one.is_dead), default=inf)
        former, circuit = self._records.get(prior), self._circuit_of(given)
        rate = cost / (circuit.structure.weight if circuit else 1.0)
        is_near = self.best_routing and cost <= priors.NEAR_MISS * self.best_routing.outlook[1]
        misses = 0 if is_near else 1 + (former.misses if former else 0)
        if former and former.rate < rate:
            rate = former.rate
        if rate == inf and self._yardstick and (first := self._circuit_of(self._yardstick)):
            rate = self.cost_of(self._yardstick) / first.structure.weight  # it gave up
        self._records[prior] = _Record(rate, round_, misses)

    def _keep_the_best(self, entries: Iterable[Entry]) -> None:
        """As they stand now, since a new routing is to be compared before any long search."""
        field = filter(None, (self.best_routing, *entries))
        best = min(field, key=lambda one: (one.is_dead, one.outlook[1:]), default=None)
        if best is not self.best_routing and best is not None:
            self.best_routing = copy(best)
