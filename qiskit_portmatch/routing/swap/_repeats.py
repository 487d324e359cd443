"""Finds a step that a circuit repeats, whatever its angles, and replays one routing for all."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from typing import NamedTuple

from qiskit_portmatch.places import Pair
from qiskit_portmatch.routing.swap._interactions import Interaction, Interactions, Move

LEAST_SHARE = 0.15  # of the pairs, whose number of turns is taken for the number of steps
MOST_STRAYS = 0.5  # other interactions that a step holds, for each of its own
MOST_LEFT = 0.3  # of the interactions, after the steps


class Repeat(NamedTuple):
    step: list[Interaction]
    steps: int
    is_mirrored: bool  # whether every second one may run backwards


def repeat_in(source: Interactions) -> Repeat | None:
    counts = Counter(source.pairs())
    tally = Counter(counts.values())
    common = (n for n, pairs in tally.items() if n > 1 and pairs >= LEAST_SHARE * len(counts))
    if (steps := min(common, default=1)) == 1:
        return None
    usual = {pair: round(count / steps) for pair, count in counts.items()}
    # A step that commutes, or half of a second-order one, takes each pair once.
    for quotas, is_mirrored in ({p: min(n, 1) for p, n in usual.items()}, True), (usual, False):
        step, own = _first_step(source, quotas), sum(quotas.values())
        count = round(counts.total() / max(own, 1))
        if count > 1 and sum(one.needs_edge for one in step) <= (1 + MOST_STRAYS) * own:
            repeat = Repeat(step, count, is_mirrored)
            left = sum(
                source.all[n].needs_edge for n in replayed(source, repeat, range(len(step)))[1]
            )
            if left <= (0 if is_mirrored else MOST_LEFT * counts.total()):
                return repeat
    return None


def replayed(
    source: Interactions, repeat: Repeat, moves: Sequence[Move]
) -> tuple[list[list[Move]], list[int]]:
    """The moves for each step, from those for one; and the interactions that are left over."""
    replay, kept, cuts = _Replay(source), 0, [0]
    passes = cycle([moves, moves[::-1]] if repeat.is_mirrored else [moves])
    for _ in range(repeat.steps + 1):
        for move in next(passes):
            if not isinstance(move, int):
                replay.moves.append(move)
            elif replay.try_like(repeat.step[move]):
                kept = len(replay.moves)
        cuts.append(len(replay.moves))
    steps = [replay.moves[first : min(end, kept)] for first, end in pairwise(cuts) if first < kept]
    done = set(replay.moves[:kept])
    return steps, [number for number in range(len(source.all)) if number not in done]


class _Replay:
    def __init__(self, source: Interactions) -> None:
        self.moves: list[Move] = []
        self._all = source.all
        self._waiting: dict[Pair | None, deque[int]] = defaultdict(deque)  # None for no pair
        self._runs: dict[int, Counter[int]] = defaultdict(Counter)  # by wire: what each has left
        for number, one in enumerate(source.all):
            self._waiting[one.pair if one.needs_edge else None].append(number)
            for wire, run in one.runs.items():
                self._runs[wire][run] += 1

    def try_like(self, model: Interaction) -> bool:
        """Runs the next interaction on the model's pair, if it is ready."""
        if not model.needs_edge:
            return self._try(None)
        while not self._try(model.pair):
            if not self._try(None):
                return False
        return True

    def _try(self, pair: Pair | None) -> bool:
        queue, left = self._waiting[pair], self._runs
        runs = self._all[queue[0]].runs.items() if queue else ()
        if not queue or any(next(iter(left[wire])) != run for wire, run in runs):
            return False
        for wire, run in runs:
            left[wire][run] -= 1
            if not left[wire][run]:
                del left[wire][run]
        self.moves.append(queue.popleft())
        return True


def _first_step(source: Interactions, quotas: Mapping[Pair, int]) -> list[Interaction]:
    """The first so many on each pair, and all that must precede them."""
    left, chosen = Counter(quotas), set()
    for one in source.all:
        if one.needs_edge and left[one.pair] > 0:
            left[one.pair] -= 1
            chosen.add(one)
    return _with_predecessors(source.all, chosen)


def _with_predecessors(order: Sequence[Interaction], chosen: set[Interaction]) -> list[Interaction]:
    found, latest = [], defaultdict[int, int](int)  # by wire: the last run that holds one
    for one in reversed(order):
        if one in chosen or any(run < latest[wire] for wire, run in one.runs.items()):
            found.append(one)
            for wire, run in one.runs.items():
                latest[wire] = max(latest[wire], run)
    return found[::-1]
