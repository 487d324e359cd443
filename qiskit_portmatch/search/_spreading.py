"""Spreads one epoch over chunks and seeds, and gathers the results into one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qiskit_portmatch.graph import Prices, Tape
from qiskit_portmatch.search._chunks import joined
from qiskit_portmatch.search._epoch import Job, Plan, Result
from qiskit_portmatch.search._patches import merged
from qiskit_portmatch.search._run import Run


def spread_epoch(
    whole: Tape, chunks: list[Tape], recipe: Sequence[Any], prices: Prices, plan: Plan, run: Run
) -> Result:
    """Args: recipe: A rewriter's class, and its arguments."""
    # Chunks merge without loss, so the same gates are searched twice only if workers are left.
    seconds, copies = run.seconds_left(), max(1, run.seeds // len(chunks))
    plan = replace(plan, sweeps=plan.sweeps * run.seeds / copies)
    jobs = [
        Job(chunk, prices, plan, run.next_seed(), seconds)
        for chunk in chunks
        for _ in range(copies)
    ]
    for job in jobs:
        job.wants_patches = copies > 1
    # The longest first, so that the workers finish together.
    queue = sorted(jobs, key=lambda job: -len(job.tape))
    outcomes = run.workers.run_all(Job.run_anew, queue, recipe, run.is_overdue, run.stop)
    by_job = {job: found or Result(job.tape) for job, found in zip(queue, outcomes, strict=True)}
    results = [by_job[job] for job in jobs]
    bests = [
        _best_of(chunk, prices, results[index * copies : (index + 1) * copies])
        for index, chunk in enumerate(chunks)
    ]
    tally: Counter[int] = Counter()
    for best in bests:
        tally.update(best.tally)
    return Result(
        bests[0].tape if chunks == [whole] else joined(whole, (best.tape for best in bests)),
        sum(result.attempts for result in results),
        sum(result.events for result in results),
        tally,
        all(result.is_exhausted for result in results),
    )


def _best_of(chunk: Tape, prices: Prices, results: list[Result]) -> Result:
    if len(results) == 1:
        return results[0]
    tape, tally = merged(chunk, prices, (patch for result in results for patch in result.patches))
    # Extraction goes by the sum of prices alone, so one search's result may win on depth.
    return min([*results, Result(tape, tally=tally)], key=lambda result: prices.score(result.tape))
