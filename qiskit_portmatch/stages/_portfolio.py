"""The portfolio, which the last of our stages runs.

          +- Qiskit's own result ------------------------------+
DAG -> ---+- Qiskit's routing ------------+                    +-> referee -> DAG
          +- frame router, many settings -+- race -> finish ---+
          +- swap router, swap layers ----+
          +- swaps undone, Sabre, RowCol -+
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from qiskit_portmatch.costs import Verdict
from qiskit_portmatch.device import Compilation, Metrics
from qiskit_portmatch.optimiser import LEVELS
from qiskit_portmatch.passes import Contest, Standing
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Entrant, Problem
from qiskit_portmatch.stages._finishing import Finish, RemainingStages, finishes
from qiskit_portmatch.stages._generators import WAVES
from qiskit_portmatch.stages._race import Race
from qiskit_portmatch.stages._synthesised import problems_with_syntheses
from qiskit_portmatch.stages._trimmed import problems_under_the_contract

RACE_SHARE = 0.5  # of a time limit, for making candidates and racing them
LEAST_GROWTH, MOST_GROWTH = 0.05, 8.0  # of the effort, from one round to the next
MOST_ROUNDS = 12
# A duration ends early once so many times level 3's search has gained under this share.
PATIENCE, LEAST_PROGRESS = 2, 0.01
OVERTAKEN = 0.97  # of the winner's gates, for a dropped candidate to be finished after all


def best_finish(
    plain: Finish, problem: Problem, remaining_stages: RemainingStages, run: Run
) -> tuple[Finish, Contest]:
    entries, dropped = {plain.final: plain}, list[Standing]()
    run.note(plain.final.figures.two_qubit_gates)

    def judged_with(finalists: Sequence[Entrant], each: Problem) -> Verdict:
        for done, finalist in enumerate(finalists):
            share = run.branch(1 / (len(finalists) - done))
            entries.update({f.final: f for f in finishes(finalist, each, remaining_stages, share)})
        with run.timing("comparison"):
            spent = {final: one.spent for final, one in list(entries.items())[1:]}
            return problem.referee.judge_spenders(plain.final, spent)

    firsts: list[float] = []  # the winner's first figure, after each round
    parts = [
        part
        for own in problems_with_syntheses(problem)
        for part in problems_under_the_contract(own)
    ]
    for each in (
        one for at, part in enumerate(parts) for one in _rounds(part, run, len(parts) - at, firsts)
    ):
        race = Race(each)
        with each.run.beside(inf if problem.is_routed_later else 0):
            for wave in WAVES:
                race.enter([candidate for generate in wave for candidate in each.made_by(generate)])
        finalists, dropped, reserves, best_so_far = race.finalists()
        verdict = judged_with(finalists, each)
        if reserves and verdict.winner is plain.final and (verdict.refusals or each.needed_swaps):
            verdict = judged_with(reserves, each)
        most = OVERTAKEN * verdict.winner.figures.two_qubit_gates
        if best_so_far and best_so_far[0].tape.count(2) < most and not run.is_late():
            verdict = judged_with(best_so_far, each)
        firsts.append(next(problem.cost.figures_of(verdict.winner.figures))[1])
        run.note(verdict.winner.figures.two_qubit_gates)
    if verdict.winner is plain.final:
        verdict = verdict._replace(reason=_why_nothing_was_gained(verdict, problem, run))
    return entries[verdict.winner], _contest(list(entries), verdict, dropped)


def _rounds(
    problem: Problem, run: Run, problems_left: int, firsts: list[float]
) -> Iterator[Problem]:
    """One, or as many as fit in a duration, each at an effort that should take half the rest.

    The last problem, which is the smallest, gets the further rounds.
    """
    options = problem.options
    for number in range(MOST_ROUNDS):
        began = run.elapsed()
        yield problem.again(options, run.branch(RACE_SHARE)) if number else problem
        growth = run.seconds_left() / 2 / max(run.elapsed() - began, 1e-3)
        if options.duration is None or problems_left > 1 or growth < LEAST_GROWTH:
            return
        is_thorough = options.sweeps >= PATIENCE * LEVELS[3].sweeps
        if number and is_thorough and firsts[-1] > (1 - LEAST_PROGRESS) * firsts[-2]:
            run.log.stop_reason, run.log.has_time_left = "converged", True
            return
        seeds = max(options.seeds, run.workers.threads_each(1) // 2)
        options = replace(options, effort=options.effort * min(growth, MOST_GROWTH), seeds=seeds)


def _why_nothing_was_gained(verdict: Verdict, problem: Problem, run: Run) -> str:
    if run.log.stop_reason == "time_limit":
        return "the time ran out before anything better was found"
    if verdict.refusals:
        return (
            f"the best other circuit was not used, because {next(iter(verdict.refusals.values()))}"
        )
    if not verdict.winner.figures.two_qubit_gates:
        return "the circuit has no two-qubit gates to remove"
    if problem.device.pairs is None and not problem.is_routed_later:
        return "no more gates were found to merge or cancel"
    if not problem.needed_swaps:
        return "the circuit fits the map, so there are no swaps to remove"
    if not problem.contract.moves_end:
        return "this circuit cannot be routed again, so Qiskit's swaps had to stay"
    return "no better routing than Qiskit's was found"


def _contest(finals: list[Compilation], verdict: Verdict, dropped: list[Standing]) -> Contest:
    """Args: finals: Plain Qiskit's first. A finalist that has two finishes is listed once."""
    standings: dict[str, Standing] = {}
    for final in [verdict.winner, *finals]:
        refusal = verdict.refusals.get(final)
        outcome = "won" if final is verdict.winner else f"refused: {refusal}" if refusal else "lost"
        standings.setdefault(
            final.name, Standing(final.name, final.figures.two_qubit_gates, outcome)
        )
    listed = (*standings.values(), *(one for one in dropped if one.name not in standings))
    return Contest(Metrics(finals[0].figures), listed, verdict.winner.name, verdict.reason)
