"""The portfolio, which the last of our stages runs.

          +- Qiskit's own result ------------------------------+
DAG -> ---+- the routing as it came ------+                    +-> referee -> DAG
          +- frame router, many settings -+- race -> finish ---+
          +- swaps undone, Sabre, RowCol -+
"""

from __future__ import annotations

from qiskit_portmatch.device import Compilation, Metrics, Verdict
from qiskit_portmatch.passes import Contest, Standing
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Brief
from qiskit_portmatch.stages._finishing import Finish, Sequel, finishes
from qiskit_portmatch.stages._generators import WAVES
from qiskit_portmatch.stages._race import Race


def best_finish(plain: Finish, brief: Brief, sequel: Sequel, run: Run) -> tuple[Finish, Contest]:
    race = Race(brief)
    for wave in WAVES:
        race.enter([candidate for generate in wave for candidate in brief.made_by(generate)])
    finalists, dropped = race.finalists()
    entries = {plain.final: plain}
    for done, finalist in enumerate(finalists):
        share = run.branch(1 / (len(finalists) - done))
        entries |= {finish.final: finish for finish in finishes(finalist, brief, sequel, share)}
    with run.timing("referee"):
        verdict = brief.referee.judge_finals(plain.final, list(entries)[1:])
    return entries[verdict.winner], _contest(list(entries), verdict, dropped)


def _contest(finals: list[Compilation], verdict: Verdict, dropped: list[Standing]) -> Contest:
    """Args: finals: Plain Qiskit's first. A finalist that has two finishes is listed once."""
    standings: dict[str, Standing] = {}
    for final in [verdict.winner, *finals]:
        refusal = verdict.refusals.get(final)
        outcome = "won" if final is verdict.winner else f"refused: {refusal}" if refusal else "lost"
        standings.setdefault(
            final.name, Standing(final.name, final.census.two_qubit_gates, outcome)
        )
    listed = (*standings.values(), *dropped)
    return Contest(Metrics(finals[0].census), listed, verdict.winner.name, verdict.reason)
