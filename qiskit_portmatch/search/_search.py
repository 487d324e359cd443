"""Runs epochs of one rewriter, and keeps the best circuit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, cast

from qiskit_portmatch.graph import AnyTape, Prices, Rewriter, Tape
from qiskit_portmatch.search._chunks import chunks_of
from qiskit_portmatch.search._epoch import Job, Plan, Result, Strategy
from qiskit_portmatch.search._run import Run
from qiskit_portmatch.search._spreading import spread_epoch

FIRST_SWEEPS = 8
LONGEST_SWEEPS = {"walk": 500, "branching": 4000, "backtracking": 4000}
# A walk has converged once it has spent this many times the sweeps that its last gain took.
PATIENCE = 8
LEAST_PATIENCE_SWEEPS = 200
UPHILL_CHANCES = (0.03, 0.1, 0.01)


@dataclass(frozen=True)
class Proposer:
    """Makes rewriters, one for each worker, and names their work."""

    name: str
    make: Callable[..., Rewriter]
    arguments: tuple[Any, ...] = ()
    describe_source: Callable[[int], str] | None = None


class Search(Generic[AnyTape]):
    def __init__(
        self,
        tape: AnyTape,
        proposer: Proposer,
        prices: Prices,
        run: Run,
        judge: Callable[[AnyTape], tuple[float, ...]] | None = None,
    ) -> None:
        self.attempts = 0
        self._proposer, self._prices, self._run = proposer, prices, run
        self._rewriter = proposer.make(*proposer.arguments)
        self._judge = judge or prices.score
        self._is_exhausted = self._were_chunks_exhausted = False
        self.restart(tape)

    def restart(self, tape: AnyTape) -> None:
        self.best, self._score = tape, self._judge(tape)

    def epoch(self, plan: Plan) -> bool:
        """Runs one epoch from the best circuit, and says whether the main cost fell."""
        if self._run.is_late() or not len(self.best):
            return False
        with self._run.timing(self._proposer.name):
            result = self._explored(plan)
        self.attempts += result.attempts
        self._run.log.attempts += result.attempts
        self._run.log.events += result.events
        self._is_exhausted = result.is_exhausted
        found = cast(AnyTape, result.tape)
        score, former = self._judge(found), self._score
        minds_ties = plan.extract and not plan.drifts
        if result.tally and (score <= former if minds_ties else score[0] <= former[0]):
            self._credit(found, result.tally)
            self.best, self._score = found, score
        self._run.note(self.best.count(2))
        return score[0] < former[0]

    def until_done(self, strategy: Strategy, budget: float) -> None:
        """Runs epochs until the budget of attempts or the time is spent, or nothing is gained."""
        plan = Plan(FIRST_SWEEPS, strategy)
        count = attempts_to_gain = 0
        while len(self.best) and not self._run.is_late():
            sweeps_left = (budget - self.attempts) / len(self.best)
            if sweeps_left <= 0:
                self._run.log.stop_reason = "budget"
                return
            former = self._score
            self.epoch(replace(plan, sweeps=min(plan.sweeps, sweeps_left)))
            count += 1
            if self._score < former:
                attempts_to_gain = self.attempts
            elif self._is_exhausted:
                return
            patience = max(PATIENCE * attempts_to_gain, LEAST_PATIENCE_SWEEPS * len(self.best))
            if strategy == "walk":
                if self.attempts > patience and self._run.time_limit is None:
                    return
                uphill = UPHILL_CHANCES[count % len(UPHILL_CHANCES)]
                plan = Plan(
                    min(1.5 * plan.sweeps, LONGEST_SWEEPS[strategy]), "walk", uphill, count % 2
                )
            elif self._score == former and plan.sweeps >= LONGEST_SWEEPS[strategy]:
                self._run.log.stop_reason = "budget"
                return
            elif not self._is_exhausted:
                plan = replace(plan, sweeps=2 * plan.sweeps)

    def _explored(self, plan: Plan) -> Result:
        run, tape, proposer = self._run, self.best, self._proposer
        is_baseline = plan.strategy == "backtracking"
        chunks: list[Tape] = [tape] if is_baseline else chunks_of(tape, run.next_shift())
        if len(chunks) * run.seeds == 1:
            job = Job(tape, self._prices, plan, run.next_seed(), run.seconds_left())
            return job.run(self._rewriter, run.stop)
        recipe = proposer.make, *proposer.arguments
        result = spread_epoch(tape, chunks, recipe, self._prices, plan, run)
        # A seam may hide a gain, so it takes two sets of cuts to show that none is left.
        is_exhausted = result.is_exhausted and self._were_chunks_exhausted
        self._were_chunks_exhausted = result.is_exhausted and not result.tally
        return result._replace(is_exhausted=is_exhausted)

    def _credit(self, tape: Tape, tally: Mapping[int, int]) -> None:
        credit, proposer = self._run.credit, self._proposer
        credit.kept[proposer.name] += sum(tally.values())
        credit.saved[proposer.name] += self.best.count(2) - tape.count(2)
        if proposer.describe_source is not None:
            for source, count in tally.items():
                credit.rules[proposer.describe_source, source] += count
