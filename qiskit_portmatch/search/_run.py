"""What the searches on one circuit share: a clock, seeds, workers and a log."""

from __future__ import annotations

import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from math import inf
from threading import Event
from typing import Any, Literal, TypeVar

from qiskit_portmatch.search._workers import Workers

GOLDEN_RATIO = (1 + 5**0.5) / 2
# How long after the deadline an executor's results are still awaited, as a share of the limit.
GRACE = 0.04

StopReason = Literal["converged", "budget", "time_limit"]
Outcome = TypeVar("Outcome")


@dataclass
class Credit:
    """What the rewriters did for one circuit."""

    kept: Counter[str] = field(default_factory=Counter)  # rewrites by rewriter
    saved: Counter[str] = field(default_factory=Counter)  # multi-qubit gates by rewriter
    # Rules are described only when a report is read: by a function, and what to call it with.
    rules: Counter[tuple[Callable[[int], str], int]] = field(default_factory=Counter)

    def __add__(self, other: Credit) -> Credit:
        total = Credit()
        for part in self, other:
            total.kept.update(part.kept)
            total.saved.update(part.saved)
            total.rules.update(part.rules)
        return total


@dataclass
class Log:
    """What all searches of a run did, whether or not their circuit won."""

    attempts: int = 0
    events: int = 0
    has_time_left: bool = False  # of a duration, which was not worth spending
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    trace: list[tuple[float, int]] = field(default_factory=list)  # seconds, multi-qubit gates
    stop_reason: StopReason = "converged"


class Run:
    def __init__(
        self,
        seed: int,
        time_limit: float | None = None,
        progress: Callable[[float, int], None] | None = None,
        workers: Workers | None = None,
        seeds: int = 1,
        stop: Event | None = None,
    ) -> None:
        self.log, self.credit = Log(), Credit()
        self.workers, self.seeds, self.stop = workers or Workers(), seeds, stop
        self._shift = self._reserved = self._unseen_gates = 0.0
        self._seed, self._seeds = seed, random.Random(seed)
        self._began = time.perf_counter()
        self._progress = progress
        self.time_limit = time_limit

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def seconds_left(self) -> float:
        """For searches, that is, without what is reserved."""
        if self.stop is not None and self.stop.is_set():
            return -inf
        return inf if self.time_limit is None else self.time_limit - self._reserved - self.elapsed()

    def reserve(self, seconds: float) -> None:
        """Stops searches this much earlier, for work that must follow them."""
        self._reserved += seconds

    def is_late(self) -> bool:
        if self.seconds_left() > 0:
            return False
        self.log.stop_reason = "time_limit"
        return True

    def is_overdue(self) -> bool:
        return self.seconds_left() < -GRACE * (self.time_limit or 0)

    def branch(self, share: float = 1.0) -> Run:
        """A run with this one's log and a credit of its own, for a share of the time left."""
        branch = copy(self)
        branch.credit = Credit()
        if self.time_limit is not None:
            branch.reserve((1 - share) * max(self.seconds_left(), 0))
        return branch

    def seeded(self, path: str) -> Run:
        """A branch whose random choices depend on the path, and on nothing that ran before."""
        branch = self.branch()
        branch._seeds, branch._shift = random.Random(f"{self._seed}/{path}"), 0.0
        return branch

    def map(
        self, function: Callable[..., Outcome], items: Sequence[Any], *shared: Any
    ) -> list[tuple[Outcome, Credit] | None]:
        """`function(run, item, *shared)` for each item, on the workers; None where one was late."""
        deadline, threads = time.time() + self.seconds_left(), self.workers.threads_each(len(items))
        jobs = [_Job(function, item, self.next_seed(), deadline, threads) for item in items]
        began = time.perf_counter()
        results = self.workers.run_all(_Job.run, jobs, shared, self.is_overdue, self.stop)
        self._absorb([result[1] for result in results if result], time.perf_counter() - began)
        return [result and (result[0], result[2]) for result in results]

    def next_shift(self) -> float:
        """A fraction far from the ones before it."""
        self._shift = (self._shift + GOLDEN_RATIO) % 1
        return self._shift

    def next_seed(self) -> int:
        return self._seeds.getrandbits(63)

    def note(self, multi_qubit_gates: float = inf) -> None:
        """Tells the user of the fewest that a whole circuit has had, or only of the time."""
        trace = self.log.trace
        fewest = min(multi_qubit_gates + self._unseen_gates, trace[-1][1] if trace else inf)
        if fewest < inf:
            trace.append((self.elapsed(), int(fewest)))
            if self._progress is not None:
                self._progress(*trace[-1])

    @contextmanager
    def beside(self, gates: float = inf) -> Iterator[None]:
        """For searches whose tapes leave out so many gates of the whole, or an unknown number."""
        former, self._unseen_gates = self._unseen_gates, self._unseen_gates + gates
        try:
            yield
        finally:
            self._unseen_gates = former

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        """Time that a phase within this one claims is not counted twice."""
        began, claimed = time.perf_counter(), sum(self.log.seconds.values())
        yield
        inner = sum(self.log.seconds.values()) - claimed
        self.log.seconds[phase] += max(time.perf_counter() - began - inner, 0.0)

    def _absorb(self, logs: list[Log], seconds: float) -> None:
        """Jobs overlap, so the time that passed is shared out among their phases."""
        busy = sum(sum(log.seconds.values()) for log in logs)
        for log in logs:
            self.log.attempts += log.attempts
            self.log.events += log.events
            for phase, own in log.seconds.items():
                self.log.seconds[phase] += own * seconds / (busy or 1)
        self.is_late()


class _Job:
    def __init__(
        self, function: Callable[..., Any], item: Any, seed: int, deadline: float, threads: int
    ) -> None:
        self.function, self.item, self.seed, self.threads = function, item, seed, threads
        self.deadline = deadline  # by the one clock that machines share

    def run(self, stop: Event | None, *shared: Any) -> tuple[Any, Log, Credit]:
        seconds = None if self.deadline == inf else self.deadline - time.time()
        run = Run(self.seed, seconds, workers=Workers(self.threads), stop=stop)
        return self.function(run, self.item, *shared), run.log, run.credit
