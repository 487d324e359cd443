"""The only policy: the next turn goes to the step and the node that promise most for the work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from qiskit_portmatch.nodes import Kind, Node, Task, Turn
from qiskit_portmatch.pauli import FULL_BLOCK, block_sizes
from qiskit_portmatch.places import composed, inverted
from qiskit_portmatch.portfolio import _priors as priors
from qiskit_portmatch.portfolio._entry import Entry
from qiskit_portmatch.portfolio._experience import Experience
from qiskit_portmatch.portfolio._levels import Round
from qiskit_portmatch.portfolio._priors import Phase, Prior
from qiskit_portmatch.search import Run


class _Offer(NamedTuple):
    prior: Prior
    entry: Entry
    worth: float  # its gain for its work


class Scheduler:
    """Searches under one contract."""

    def __init__(
        self,
        task: Task,
        roots: Sequence[Node],
        to_beat: float,
        table: Sequence[Prior],
    ) -> None:
        """Args: to_beat: The first figure of plain Qiskit's result; infinite if that cannot run."""
        self.task, self._to_beat, self._table = task, to_beat, table
        self.entries = [Entry(root, task, type(root.claim).__name__, "") for root in roots]
        self._declined: set[tuple[Prior, Node]] = set()
        self._experience, self._round = Experience(task, self.circuit_of), Round()

    def adopt(self, other: Scheduler) -> None:
        """Goes on from what a search under a stricter contract has found, which never sees ours."""
        known = {entry.node: entry for entry in self.entries}
        unplaced = [one for one in other.entries if one.node.kind is not Kind.PLACED]
        for entry in *unplaced, *other.ranked()[:1]:
            if entry.node in known:
                known[entry.node].turns |= entry.turns
            else:
                self.entries.append(replace(entry, task=self.task, turns=set(entry.turns)))
        self._experience.adopt(other._experience)

    def ranked(self) -> list[Entry]:
        """The whole compilations, the best first."""
        field = sorted(self._placed(), key=lambda entry: entry.rank)
        if field:
            field.insert(0, field.pop(self.task.referee.leader([entry.rank for entry in field])))
        return field

    def circuit_of(self, entry: Entry) -> Node | None:
        """Unrouted. The first stands for those that Qiskit routed."""
        unrouted = (one.node for one in self.entries if one.node.kind is Kind.UNROUTED)
        return entry.node.unrouted or next(unrouted, None)

    def play(self, round_: Round, run: Run) -> None:
        self._round, taken = round_, Counter[Prior]()
        routing = run.branch(priors.ROUTING_SHARE)
        for phase in (one for one in Phase if one is not Phase.AT_ONCE):
            own = routing if phase.value <= Phase.ROUTE.value else run
            while not (own.is_late() and self._can_stop()) and (offer := self._next(phase, taken)):
                taken[offer.prior] += 1
                made = self._take(offer.prior, offer.entry, own)
                if phase is Phase.PLACE:
                    self._experience.note_starts(offer.entry, made)
                elif phase is Phase.ROUTE:
                    self._experience.note_routings(offer.prior, offer.entry, made, round_.number)
                if leaders := self.ranked()[:1] * (not self.task.is_routed_later):
                    run.note(leaders[0].node.experiment.gates)

    def polished(self, entry: Entry, run: Run) -> Entry:
        """For one that was not expected to win, when those ahead of it have failed."""
        for prior in (one for one in self._table if one.phase is Phase.REWRITE):
            is_due = not entry.is_polished and self._hope(prior, entry) < 1 and not run.is_late()
            if is_due and prior.step.size(entry.node, self.task):
                (entry,) = self._take(prior, entry, run)
        return entry

    def _can_stop(self) -> bool:
        """Even a late search looks for a way round what is dead."""
        return self._to_beat < inf or any(not entry.is_dead for entry in self._placed())

    def _next(self, phase: Phase, taken: Counter[Prior]) -> _Offer | None:
        offers, haste = [], min(self.task.options.effort, 1)
        for prior in self._table:
            is_due = prior.phase is phase and self._round.total >= prior.least_effort * haste
            if is_due and taken[prior] < prior.most * self._round.trials / 2:
                offer = self._offer(prior)
                if offer and offer.worth == inf:
                    return offer
                offers += [offer] if offer else []
        return max(offers, key=lambda offer: offer.worth, default=None)

    def _offer(self, prior: Prior) -> _Offer | None:
        """Of the node on which the step is expected to do best."""
        newest_first = (one for one in reversed(self.entries) if self._is_waiting(prior, one))
        for entry in sorted(newest_first, key=self._promise):
            gain = self._gain(prior, entry)
            if gain > 0 and (size := prior.step.size(entry.node, self.task)):
                return _Offer(prior, entry, gain / (size * prior.sweeps))
            if gain > 0:
                self._declined.add((prior, entry.node))
        return None

    def _is_waiting(self, prior: Prior, entry: Entry) -> bool:
        is_open = entry.node.kind in prior.step.takes and (prior, entry.node) not in self._declined
        return is_open and self._turn_key(prior) not in entry.turns

    def _turn_key(self, prior: Prior) -> tuple[Hashable, ...]:
        view = prior.step.reads and prior.step.reads(self.task.contract)
        return (
            prior,
            view,
            prior.is_random and prior.phase is not Phase.AT_ONCE and self._round.number,
        )

    def _promise(self, entry: Entry) -> tuple[float, ...]:
        if entry.node.kind is Kind.PLACED:
            return entry.outlook
        return (entry.node.structure.weight,) if entry.node.kind is Kind.UNROUTED else (0.0,)

    def _gain(self, prior: Prior, entry: Entry) -> float:
        """As a share of the cost to beat; none if it is 0 or less."""
        if not prior.hope and prior.most < inf and self._is_outweighed(prior, entry):
            return 0
        if not prior.hope or self.task.is_routed_later:
            return inf if self.task.is_routed_later or self._hope(prior, entry) < 1 else 0
        known = self._experience
        if prior.phase is Phase.ROUTE:
            if (best := known.best_routing) is None:
                return 1.0
            if not (best.is_dead or best.node.experiment.gates):
                return 0
            hope, number = self._hope(prior, entry), self._round.number
            if best.is_dead or (forecast := known.forecast(prior, entry, hope, number)) is None:
                return 1 - min(hope, 1 - priors.LEAST_GAIN)
            rival = (1 - priors.LEAST_GAIN) * best.outlook[1]
        else:
            hope, fault = self._hope(prior, entry), entry.outlook[0]
            others = (one for one in self._placed() if one is not entry and one.outlook[0] <= fault)
            # A case doubts that Qiskit can be beaten, and not that our other nodes can.
            doubt = max(hope / prior.hope, 1) if hope < inf else 1
            least = min(map(known.cost_of, others), default=inf)
            rival = min(priors.FINISH_GAIN * self._to_beat, doubt * least)
            forecast = hope * known.cost_of(entry)
        if rival in (0, inf):
            return float(forecast < inf)
        return 1 - forecast / rival

    def _is_outweighed(self, prior: Prior, entry: Entry) -> bool:
        """Not if the lighter circuit may be this step's own, under a stricter contract."""
        if any(key[0] is prior for key in entry.turns):
            return False
        circuit = (
            self.circuit_of(entry)
            if entry.node.kind is Kind.UNROUTED or not entry.node.parent
            else None
        )
        unrouted = [one.node for one in self.entries if one.node.kind is Kind.UNROUTED]
        if circuit is None or len(unrouted) < 2:
            return False
        return circuit.structure.weight > priors.OUTWEIGHED * min(
            one.structure.weight for one in unrouted
        )

    def _hope(self, prior: Prior, entry: Entry) -> float:
        """What the priors know is of two-qubit gates, so they count for less under other costs."""
        case = self._case(prior, entry)
        rounds = self._round.number if prior.phase is Phase.ROUTE else min(self._round.number, 0.5)
        rounds += 3 * (not self.task.cost.is_led_by_two_qubit_gates)
        if self._experience.has_a_head_start and prior.phase is Phase.ROUTE and prior.hope > 0.5:
            rounds -= 1  # so few swaps are left that only a router of our own saves many
        return (case.hope if case else prior.hope) * priors.OPTIMISM**rounds

    def _case(self, prior: Prior, entry: Entry) -> priors.Case | None:
        circuit = self.circuit_of(entry)
        return next((one for one in prior.cases if circuit and one.holds(circuit, self.task)), None)

    def _take(self, prior: Prior, entry: Entry, run: Run) -> list[Entry]:
        """Gives the step its turn. Returns the whole compilations that came of it."""
        entry.turns.add(self._turn_key(prior))
        entry.round_number = number = self._round.number
        path = f"{entry.path}/{prior.step.run.__module__}.{prior.step.run.__name__}.{number}"
        own, is_placed = entry.node.experiment, entry.node.kind is Kind.PLACED
        run = run.seeded(path)
        run.seeds = self._round.seeds
        with run.beside(own.gates - own.tape.count(2) if is_placed else inf):
            nodes = list(prior.step.run(entry.node, self._turn(prior, entry, run)))
        if is_placed:
            return [self._improved(prior, entry, nodes, path)]
        made, former = [], self._table[: self._table.index(prior) + 1]
        for index, node in enumerate(nodes):
            if self._has_a_twin(node):
                continue
            # Or two steps would take each other's results for ever.
            turns = {
                key for key in entry.turns if node.kind is entry.node.kind and key[0] in former
            }
            child = Entry(node, self.task, f"{path}.{index}", f"{path}.{index}", number, turns)
            self.entries.append(child)
            made += self._followed_up(child, run)
        return made

    def _has_a_twin(self, node: Node) -> bool:
        """The user's circuit is often just what is left of Qiskit's routing without its swaps."""
        is_lifted = (
            node.kind is Kind.UNROUTED and node.parent is not None and not node.parent.parent
        )
        others = (one.node for one in self.entries if one.node.kind is Kind.UNROUTED)
        return is_lifted and any(one.structure.outline == node.structure.outline for one in others)

    def _followed_up(self, entry: Entry, run: Run) -> list[Entry]:
        for prior in (one for one in self._table if one.phase is Phase.AT_ONCE):
            if self._is_waiting(prior, entry) and prior.step.size(entry.node, self.task):
                if entry.node.kind is not Kind.PLACED:
                    return self._take(prior, entry, run)
                (entry,) = self._take(prior, entry, run)
        return [entry] * (entry.node.kind is Kind.PLACED)

    def _improved(self, prior: Prior, entry: Entry, nodes: Iterable[Node], path: str) -> Entry:
        """The best takes the entry's place."""
        children = (replace(entry, node=node, path=path) for node in nodes)
        best = min(children, key=lambda one: one.rank, default=entry)
        # A form that is fresh from a router needs no ranking, unless a search has mixed its layers.
        is_fresh = prior.phase is Phase.AT_ONCE and not entry.node.experiment.is_native
        if not is_fresh or (best.rank[0] and self.task.referee.minds_layers):
            best = min(entry, best, key=lambda one: one.rank)
        if prior.momentum is not None:
            left = best.node.experiment.tape.count(2) / max(least_gates(entry.node), 1)
            # In a circuit that fits, Qiskit's passes would have found as much.
            is_news = self.task.needs_routing or best.node.experiment.gates < self.task.stock_gates
            is_falling = self.task.cost.falls_with_windows and (is_news or not self.task.has_map)
            best.trend = round(min(left, 1) ** prior.momentum, 6) if is_falling else 1.0
        best.is_polished |= prior.phase is Phase.REWRITE
        self.entries[self.entries.index(entry)] = best
        return best

    def _turn(self, prior: Prior, entry: Entry, run: Run) -> Turn:
        task, effort, case = self.task, self._round.effort, self._case(prior, entry)
        sweeps = prior.sweeps * min(effort, effort**prior.growth)
        if case and (circuit := self.circuit_of(entry)):
            sweeps *= case.share(circuit)
        most = priors.MOST_OVER_QISKIT * task.routed_gates if task.has_map else inf
        best = self._experience.best_routing
        if best and task.cost.is_led_by_two_qubit_gates and not best.is_dead:
            most = min(most, priors.MOST_OVER_LEADER * best.node.experiment.gates * best.trend)
        return Turn(task, run, sweeps, self._round.trials, most, self._starts(entry))

    def _starts(self, entry: Entry) -> list[list[int]]:
        """For half of a router's trials, or for all if it is far ahead of Qiskit's.

        It is one that a step has offered, and in later rounds that of the best compilation.
        """
        best = next(iter(self.ranked()), None) if self._round.number else self._experience.start
        if best is None or best.is_dead or entry.node.kind is Kind.PLACED:
            return []
        wires = inverted(entry.node.experiment.placement.starts)
        start = composed(wires, best.node.experiment.placement.starts)
        return [start] * (self._round.trials // (1 if self._experience.has_a_head_start else 2))

    def _placed(self) -> Iterator[Entry]:
        return (entry for entry in self.entries if entry.node.kind is Kind.PLACED)


def least_gates(node: Node) -> int:
    """Qiskit's last passes leave three of any block."""
    return sum(min(size, FULL_BLOCK) for size in block_sizes(node.experiment.tape))
