"""Plays the rounds under each contract, from the strictest up, and has the best nodes finished.

A search never sees a looser one. So a looser contract, a higher level or a longer time only adds
finished circuits to those that the referee chooses among.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import inf
from typing import Any, NamedTuple

from qiskit_portmatch.costs import Referee, Verdict
from qiskit_portmatch.device import Compilation, Metrics, dead_names
from qiskit_portmatch.nodes import (
    Approximation,
    Kind,
    NamedGates,
    Node,
    Pieces,
    SameOutcomes,
    SameStart,
    Task,
    Trusted,
)
from qiskit_portmatch.passes import Contest, Standing
from qiskit_portmatch.portfolio import _priors as priors
from qiskit_portmatch.portfolio._entry import Entry
from qiskit_portmatch.portfolio._levels import Round, rounds_of
from qiskit_portmatch.portfolio._scheduler import Scheduler, least_gates
from qiskit_portmatch.search import Run
from qiskit_portmatch.verification import Verification


@dataclass(frozen=True, eq=False)
class Finish:
    output: Any  # what the caller would hand on
    final: Compilation  # what the user would get
    verify: Callable[[Run], Verification]  # the way from the node to that
    node: Node | None = None  # None for Qiskit's own


class Tier(NamedTuple):
    task: Task
    roots: Sequence[Node]  # besides those of the stricter ones


class Problem(NamedTuple):
    tiers: Sequence[Tier]
    referee: Referee  # of the finished circuits
    stock: Finish
    finish: Callable[[Node, Task, float, Run], Iterable[Finish]]  # with an effort, for its bodies


class Outcome(NamedTuple):
    best: Finish
    contest: Contest


def solved(problem: Problem, level: int, below: Problem | None, run: Run) -> Outcome:
    """Args: below: At level 3, the problem as level 2 would have had it, if that is another."""
    options, last = problem.tiers[0].task.options, Round()
    run.note(problem.stock.final.figures.two_qubit_gates)
    portfolio = _Portfolio(below or problem)
    for last in rounds_of(min(level, 2), options, Round()):
        portfolio.play(last, run)
    if below:
        portfolio = _Portfolio(problem, portfolio)
    for later in list(rounds_of(level, options, last)) if level > 2 else ():
        portfolio.play(last := later, run)
    if options.duration is not None:
        _spend(options.duration, portfolio, last, run)
    return portfolio.outcome(run)


def _spend(duration: float, portfolio: _Portfolio, last: Round, run: Run) -> None:
    """On further rounds, each as long as should fit in half of the time that is left."""
    run, pace = run.branch(), run.elapsed() / max(last.total, 1)
    run.time_limit = min(duration, inf if run.time_limit is None else run.time_limit)
    while (fitting := run.seconds_left() / 2 / pace) > last.total / 20:
        former, began = portfolio.first_figure(), run.elapsed()
        portfolio.play(last := last.following(fitting), run)
        pace = max(run.elapsed() - began, 1e-3) / last.effort
        if (
            last.total >= priors.PATIENCE
            and portfolio.first_figure() >= (1 - priors.LEAST_PROGRESS) * former
        ):
            run.log.stop_reason, run.log.has_time_left = "converged", True
            return


class _Portfolio:
    def __init__(self, problem: Problem, below: _Portfolio | None = None) -> None:
        self._problem, self._stock = problem, problem.stock.final
        self._task = task = problem.tiers[-1].task
        is_sound = Referee.is_sound(self._stock) and task.is_physical
        self._to_beat = problem.referee.first_figure(self._stock) if is_sound else inf
        self._schedulers = [
            Scheduler(*tier, self._to_beat, priors.PRIORS) for tier in problem.tiers
        ]
        self._finishes: dict[Node | None, list[Finish]] = {}
        self._standings: dict[str, Standing] = {}  # by routing
        self._is_classical = False
        if below:
            self._take_over(below)

    def play(self, round_: Round, run: Run) -> None:
        for stricter, scheduler in zip([None, *self._schedulers], self._schedulers, strict=False):
            if stricter:
                scheduler.adopt(stricter)
            scheduler.play(round_, run)
            for entry in self._field(scheduler):
                self._list(entry, f"dropped in round {entry.round_number + 1}")
        looser: Entry | None = None
        for scheduler in reversed(list(self._schedulers)):
            looser = self._finish(scheduler, looser, round_, run)
        run.note(self._verdict().winner.figures.two_qubit_gates)

    def first_figure(self) -> float:
        return self._problem.referee.first_figure(self._verdict().winner)

    def outcome(self, run: Run) -> Outcome:
        with run.timing("comparison"):
            verdict = self._verdict()
        finishes = {one.final: one for own in self._finishes.values() for one in own}
        best = finishes.get(verdict.winner, self._problem.stock)
        standings: dict[str, Standing] = {}
        for final in verdict.winner, self._stock, *finishes:
            refusal = verdict.refusals.get(final)
            outcome = "won" if final is best.final else f"refused: {refusal}" if refusal else "lost"
            standings.setdefault(
                final.name, Standing(final.name, final.figures.two_qubit_gates, outcome)
            )
        standings |= {
            one.name: one for one in self._standings.values() if one.name not in standings
        }
        lineage = list(best.node.lineage()) if best.node else []
        rotations = sum(
            one.claim.rotations for one in lineage if isinstance(one.claim, Approximation)
        )
        is_rough = any(
            one.spent > one.parent.spent and not isinstance(one.claim, Approximation | SameStart)
            for one in lineage
            if one.parent
        )
        roots = [root for tier in self._problem.tiers for root in tier.roots]
        contest = Contest(
            Metrics(self._stock.figures),
            tuple(standings.values()),
            best.final.name,
            self._why_nothing_was_gained(verdict, run)
            if best.final is self._stock
            else self._why_it_won(verdict),
            lineage[0].spent if lineage else 0.0,
            rotations,
            self._is_classical,
            is_rough,
            roots[-1].experiment.checks if roots and not best.final.cuts_a_check else (),
            next((one.claim.summary for one in lineage if isinstance(one.claim, SameStart)), None),
        )
        return Outcome(best, contest)

    def _take_over(self, below: _Portfolio) -> None:
        """Its nodes too, where Qiskit's choices at that level leave them lawful at this."""
        self._finishes = below._finishes | {None: [below._problem.stock]}
        self._standings, self._is_classical = below._standings, below._is_classical
        for own, other in zip(self._schedulers, below._schedulers, strict=False):
            contract, (starts, ends) = own.task.contract, below._stock.placement
            is_lawful = contract.moves_start or starts == self._stock.placement.starts
            is_lawful &= contract.moves_end or ends == self._stock.placement.ends
            if not (is_lawful and contract == other.task.contract):
                break
            own.entries = []
            own.adopt(other)
        if self._is_classical and not self._task.contract.budget:
            self._schedulers = [
                one for one in self._schedulers if one.task.contract.reads == "operator"
            ]

    def _field(self, scheduler: Scheduler) -> list[Entry]:
        if scheduler.task.is_routed_later:  # no rank foresees Qiskit's routing
            return [entry for entry in scheduler.entries if entry.node.kind is Kind.PLACED]
        return scheduler.ranked()

    def _list(self, entry: Entry, outcome: str) -> str:
        """Under a name of its own, which is returned."""
        taken = {one.name for key, one in self._standings.items() if key != entry.routing}
        names = (entry.node.name + f" {number}" * (number > 1) for number in count(1))
        name = next(name for name in names if name not in taken)
        self._standings[entry.routing] = Standing(name, entry.node.experiment.gates, outcome)
        return name

    def _finish(
        self, scheduler: Scheduler, looser: Entry | None, round_: Round, run: Run
    ) -> Entry | None:
        """Its best nodes, until one wins. Returns the last that has won and spent nothing.

        Args:
            looser: That of the looser contracts.
        """
        task, field = scheduler.task, self._field(scheduler)
        for rank, entry in enumerate(field):
            # Qiskit's own routing is the last resort, since it is the least likely to be refused.
            if rank >= priors.MOST_FINALISTS and entry.node.unrouted and not task.is_routed_later:
                continue
            if looser and not task.is_routed_later and self._is_outdone(entry, looser):
                break
            if entry.node not in self._finishes:
                if not self._may_win(scheduler, entry):
                    continue
                entry = scheduler.polished(entry, run) if rank else entry
                named = replace(entry.node, name=self._list(entry, "lost"))
                made = list(self._problem.finish(named, task, round_.total, run.seeded(entry.path)))
                if self._removes_every_gate(entry.node, made):
                    self._is_classical = True
                    if not self._task.contract.budget:  # it is a test of the hardware
                        self._drop(scheduler)
                        return None
                self._finishes[entry.node] = made
            with run.timing("comparison"):
                finals = [one.final for one in self._finishes[entry.node]]
                has_won = (
                    self._problem.referee.judge_finals(self._stock, finals).winner
                    is not self._stock
                )
            if has_won and not task.is_routed_later:
                return looser if entry.node.spent else entry
        return looser

    def _is_outdone(self, entry: Entry, looser: Entry) -> bool:
        finals = (one.final for one in self._finishes[looser.node])
        cost = min(map(self._problem.referee.first_figure, finals))
        is_improved_on = any(one is entry.node for one in looser.node.lineage())
        return cost < entry.rank[1] / (1 if is_improved_on else priors.FINISH_MARGIN)

    def _may_win(self, scheduler: Scheduler, entry: Entry) -> bool:
        """Finishing takes as long as Qiskit's whole optimisation, so it is not done for a tie."""
        own, (*_, root) = entry.node.experiment, entry.node.lineage()
        if (
            self._to_beat == inf
            or own.inner_pairs
            or any(region.has_bodies for region in own.regions)
        ):
            return True
        if own.tape is root.experiment.tape and isinstance(root.claim, Trusted):
            return False
        circuit = scheduler.circuit_of(entry)
        slack = 1 if circuit and priors.is_laid_out(circuit, scheduler.task) else priors.FINISH_GAIN
        has_few_gates = least_gates(entry.node) < slack * self._stock.figures.two_qubit_gates
        return (
            has_few_gates
            or entry.rank[1] < slack * self._to_beat
            or not self._task.cost.is_led_by_two_qubit_gates
        )

    def _removes_every_gate(self, node: Node, finishes: Sequence[Finish]) -> bool:
        """That the user wrote, by keeping only the outcomes."""
        claims = [one.claim for one in node.lineage()]
        is_trimmed = any(
            isinstance(c, SameOutcomes | Pieces) and c.contract.reads != "operator" for c in claims
        ) and not any(isinstance(claim, NamedGates) for claim in claims)
        is_bare = any(not one.final.figures.two_qubit_gates for one in finishes)
        return is_trimmed and is_bare and self._stock.figures.two_qubit_gates > 0

    def _drop(self, scheduler: Scheduler) -> None:
        self._schedulers.remove(scheduler)
        kept = {entry.node for one in self._schedulers for entry in one.entries}
        for entry in (one for one in scheduler.entries if one.node not in kept):
            self._finishes.pop(entry.node, None)

    def _verdict(self) -> Verdict:
        finishes = (one for own in self._finishes.values() for one in own)
        spent = {one.final: one.node.spent if one.node else 0.0 for one in finishes}
        return self._problem.referee.judge_spenders(self._stock, spent)

    def _why_it_won(self, verdict: Verdict) -> str:
        extra = verdict.winner.figures.two_qubit_gates - self._stock.figures.two_qubit_gates
        if extra <= 0 or verdict.winner.dead or not self._stock.dead:
            return verdict.reason
        left = dead_names(self._stock)
        return f"{verdict.reason}. To leave {left} takes {extra:,} more two-qubit gates"

    def _why_nothing_was_gained(self, verdict: Verdict, run: Run) -> str:
        task = self._task
        if run.log.stop_reason == "time_limit":
            return "the time ran out before anything better was found"
        if verdict.refusals:
            refusal = next(iter(verdict.refusals.values()))
            return f"the best other circuit was not used, because {refusal}"
        if not verdict.winner.figures.two_qubit_gates:
            return "the circuit has no two-qubit gates to remove"
        if not (task.has_map or task.is_routed_later):
            return "no more gates were found to merge or cancel"
        if not task.needs_routing:
            return "the circuit fits the map, so there are no swaps to remove"
        if not task.contract.moves_end:
            return "this circuit cannot be routed again, so Qiskit's swaps had to stay"
        return "no better routing than Qiskit's was found"
