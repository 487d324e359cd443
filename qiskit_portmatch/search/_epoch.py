"""One epoch: explore a circuit, then extract the best version of it."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any, Literal, NamedTuple

from qiskit_portmatch.graph import Prices, Rewriter, Tape
from qiskit_portmatch.search._branching import Backtracking, Branching
from qiskit_portmatch.search._closure import keep_best_closure
from qiskit_portmatch.search._history import History
from qiskit_portmatch.search._maxsat import apply_best_events
from qiskit_portmatch.search._patches import Patch, patches_of
from qiskit_portmatch.search._walk import Walk

Strategy = Literal["walk", "branching", "backtracking"]
# Kernels return this often, for Ctrl-C and the clock.
SLICE_STEPS = 1000
# An epoch ends early at this size, which bounds its memory.
MOST_NEW_NODES = 600_000


@dataclass(frozen=True)
class Plan:
    """How to explore. A *sweep* is one step for each gate."""

    sweeps: float
    strategy: Strategy = "walk"
    uphill: float = 0.0  # falls to zero over the sweeps
    looseness: float = 0.0
    extract: bool = True  # for ablation
    # Whether to keep the moves that led nowhere. Undoing them would send each epoch of a long
    # search back to the same spot of a plateau.
    drifts: bool = False


class Exploration(NamedTuple):
    history: History
    attempts: int
    is_exhausted: bool  # nothing is left to try


class Result(NamedTuple):
    tape: Tape
    attempts: int = 0
    events: int = 0
    tally: Mapping[int, int] = {}  # kept events by source
    is_exhausted: bool = False
    patches: Sequence[Patch] = ()


class Job:
    """One epoch on one tape, in a form that can be sent to another machine."""

    def __init__(self, tape: Tape, prices: Prices, plan: Plan, seed: int, seconds: float) -> None:
        self.tape, self.prices, self.plan, self.seed = tape, prices, plan, seed
        self.deadline = time.time() + seconds  # the one clock that machines share
        self.wants_patches = False

    def run_anew(
        self, stop: Event | None, make: Callable[..., Rewriter], *arguments: Any
    ) -> Result:
        return (
            self.run(make(*arguments), stop) if time.time() < self.deadline else Result(self.tape)
        )

    def run(self, rewriter: Rewriter, stop: Event | None = None) -> Result:
        def seconds_left() -> float:
            return 0.0 if stop is not None and stop.is_set() else self.deadline - time.time()

        history, attempts, is_exhausted = explore(
            History(self.tape, self.prices), rewriter, self.plan, self.seed, seconds_left
        )
        patches = patches_of(self.tape, history) if self.wants_patches else ()
        tape, tally = history.flatten(), history.tally()
        return Result(tape, attempts, len(history), tally, is_exhausted, patches)


def explore(
    history: History, rewriter: Rewriter, plan: Plan, seed: int, seconds_left: Callable[[], float]
) -> Exploration:
    """Leaves the history at its best version."""
    size = history.graph.input_size
    steps, taken = max(1, round(plan.sweeps * size)), 0
    explorer: Any
    if plan.strategy == "walk":
        explorer = Walk(history, rewriter, seed)
    else:
        explorer = (Branching if plan.strategy == "branching" else Backtracking)(history, rewriter)
    # Extraction needs time too, in proportion to what was explored.
    began, reserve = time.perf_counter(), 1.0 if plan.strategy == "branching" else 0.15
    is_exhausted = False
    while taken < steps and not is_exhausted and len(history.graph) < size + MOST_NEW_NODES:
        if seconds_left() <= reserve * (time.perf_counter() - began):
            break
        asked = min(SLICE_STEPS, steps - taken, max(size, 50))
        if plan.strategy == "walk":
            heat = max(0.0, 1 - 1.25 * taken / steps)
            done = explorer.advance(asked, plan.uphill * heat, plan.looseness)
        else:
            done = explorer.advance(asked)
        rewriter.raise_any_failure()
        taken, is_exhausted = taken + done, done < asked
    if plan.strategy == "branching":
        apply_best_events(history, seconds=seconds_left())
    elif plan.strategy == "backtracking":
        explorer.check_out_best()
    elif plan.extract and (plan.uphill or not plan.drifts):
        keep_best_closure(history, seconds_left(), plan.drifts)
    return Exploration(history, taken, is_exhausted)
