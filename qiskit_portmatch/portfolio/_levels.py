"""A level is an amount of work. It is spent in rounds, each as long as all before it together.

So the rounds of a level, or of an effort, begin with those of every smaller one.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from qiskit_portmatch.optimiser import Options

LEVEL_EFFORTS = {1: 1 / 15, 2: 1.0, 3: 16.0}


class Round(NamedTuple):
    number: int = -1
    effort: float = 0.0  # for each seed
    total: float = 0.0  # with the rounds before it
    seeds: int = 1

    @property
    def trials(self) -> int:
        """For a router. Two keep two cores busy, and a long round does better with more."""
        return 2 * self.seeds * (1 + (self.effort > 1))

    def following(self, most_effort: float) -> Round:
        effort = min(max(self.total, 1), most_effort)
        return Round(self.number + 1, effort, self.total + effort)


def rounds_of(level: int, options: Options, last: Round) -> Iterator[Round]:
    """Those that follow the last. Several seeds multiply the work, and share its second half."""
    total = LEVEL_EFFORTS[level] * options.effort * options.seeds
    alone = total if options.seeds == 1 else total / 2
    while last.total < alone or last.number < 0:
        yield (last := last.following(alone - last.total))
    if options.seeds > 1:
        yield Round(last.number + 1, alone / options.seeds, total, options.seeds)
