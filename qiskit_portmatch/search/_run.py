"""What the searches of one pass on one circuit share: a clock, seeds, workers and a log."""

from __future__ import annotations

import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from qiskit_portmatch.search._workers import Workers

GOLDEN_RATIO = (1 + 5**0.5) / 2

StopReason = Literal["converged", "budget", "time_limit"]


@dataclass
class Log:
    attempts: int = 0
    events: int = 0
    kept: Counter[str] = field(default_factory=Counter)  # rewrites by rewriter
    saved: Counter[str] = field(default_factory=Counter)  # multi-qubit gates by rewriter
    # Rules are described only when a report is read: by a function, and what to call it with.
    rules: Counter[tuple[Callable[[int], str], int]] = field(default_factory=Counter)
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    trace: list[tuple[float, int]] = field(default_factory=list)  # seconds, multi-qubit gates
    stop_reason: StopReason = "converged"
    is_verified: bool = False


class Run:
    def __init__(
        self,
        seed: int,
        time_limit: float | None = None,
        progress: Callable[[float, int], None] | None = None,
        workers: Workers | None = None,
        seeds: int = 1,
    ) -> None:
        self.log = Log()
        self.workers, self.seeds = workers or Workers(), seeds
        self._shift = self._reserved = 0.0
        self._seeds = random.Random(seed)
        self._began = time.perf_counter()
        self._progress = progress
        self.time_limit = time_limit
        self.needs_translation = False  # whether some new gate is not the device's own

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def seconds_left(self) -> float:
        return (
            float("inf")
            if self.time_limit is None
            else self.time_limit - self._reserved - self.elapsed()
        )

    def reserve(self, seconds: float) -> None:
        """Stops searches this much earlier, for the work that must follow them."""
        self._reserved = max(self._reserved, seconds)

    def is_late(self) -> bool:
        if self.seconds_left() > 0:
            return False
        self.log.stop_reason = "time_limit"
        return True

    def aside(self) -> Run:
        """A run on the same clock, whose log is not this one's."""
        seconds = None if self.time_limit is None else self.seconds_left()
        return Run(self.next_seed(), seconds, workers=self.workers)

    def next_shift(self) -> float:
        """A fraction far from the ones before it."""
        self._shift = (self._shift + GOLDEN_RATIO) % 1
        return self._shift

    def next_seed(self) -> int:
        return self._seeds.getrandbits(63)

    def note(self, multi_qubit_gates: int) -> None:
        self.log.trace.append((self.elapsed(), multi_qubit_gates))
        if self._progress is not None:
            self._progress(*self.log.trace[-1])

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.log.seconds[phase] += time.perf_counter() - began
