"""Extraction for a branching history, as weighted MaxSAT.

An event implies its parents, events that delete the same node exclude each other, and an event
weighs its change of cost. Compatible events can still close a cycle together: each cycle found
adds a clause, and the problem is solved again.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, TimeoutError
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch.search._history import History
from qiskit_portmatch.search._selection import (
    EventFacts,
    describe_events,
    find_cycle,
    select_events,
)

# Past either bound on the solver's work, a part of a problem is chosen greedily.
MOST_SOLVED_EVENTS = 2000
MOST_CONFLICTS = 2000
MOST_BLOCKED_CYCLES = 50
LEAST_SECONDS = 0.2  # however late it is


@dataclass(frozen=True)
class Blocking:
    """A cycle lasts while all the `owners` of its nodes are chosen and none of their `deleters`."""

    owners: frozenset[int]
    deleters: frozenset[int]


@dataclass(frozen=True)
class _Deadline:
    at: float = field(compare=False)  # so that it is no part of a cached problem

    def seconds_left(self) -> float | None:
        return None if self.at == inf else max(self.at - time.perf_counter(), 0)


_NEVER = _Deadline(inf)


@dataclass
class _Variable:
    weight: int
    parents: set[int]
    children: set[int] = field(default_factory=set)
    conflicts: set[int] = field(default_factory=set)


@collector_paused()
def apply_best_events(history: History, sparse: bool = True, seconds: float = inf) -> None:
    """Applies the compatible set of events of least weight that closes no cycle.

    Args:
        seconds: After which the choice is greedy.
    """
    deadline = _Deadline(time.perf_counter() + max(seconds, LEAST_SECONDS))
    events = describe_events(history)
    blockings: list[Blocking] = []
    while True:
        chosen = best_events(events, blockings, sparse, deadline)
        select_events(history, chosen)
        cycle = dict(find_cycle(history))
        if not cycle:
            return
        owners = frozenset(owner for owner in cycle.values() if owner >= 0)
        if len(blockings) >= MOST_BLOCKED_CYCLES:
            break
        deleters = (
            i for i, event in enumerate(events) if not cycle.keys().isdisjoint(event.deleted)
        )
        blockings.append(Blocking(owners, frozenset(deleters)))
    while cycle:
        chosen = _without(events, chosen, max(cycle.values()))
        select_events(history, chosen)
        cycle = dict(find_cycle(history))


def best_events(
    events: Sequence[EventFacts], blockings: Sequence[Blocking], sparse: bool, deadline: _Deadline
) -> set[int]:
    named = {event for blocking in blockings for event in blocking.owners | blocking.deleters}
    gains = (index for index, event in enumerate(events) if event.weight < 0)
    relevant = _with_ancestors(events, [*gains, *named]) if sparse else range(len(events))
    variables = _variables(events, sorted(relevant))
    for event in sorted(relevant, reverse=True) if sparse else ():
        if events[event].weight == 0 and event not in named:
            _eliminate(variables, event)
    chosen: list[int] = []
    for part in _independent_parts(variables, blockings):
        clauses = [blocking for blocking in blockings if not blocking.owners.isdisjoint(part)]
        best = None
        with suppress(TimeoutError):
            if len(part) <= MOST_SOLVED_EVENTS and deadline.seconds_left() != 0:
                best = _solve_exactly(variables, part, clauses, deadline)
        chosen += _solve_greedily(variables, part, clauses) if best is None else best
    return _with_ancestors(events, chosen)


def _with_ancestors(events: Sequence[EventFacts], start: Iterable[int]) -> set[int]:
    found = set(start)
    pending = list(found)
    while pending:
        for parent in events[pending.pop()].parents:
            if parent not in found:
                found.add(parent)
                pending.append(parent)
    return found


def _without(events: Sequence[EventFacts], chosen: set[int], dropped: int) -> set[int]:
    kept: set[int] = set()
    for event in sorted(chosen):
        if event != dropped and kept.issuperset(events[event].parents):
            kept.add(event)
    return kept


def _variables(events: Sequence[EventFacts], relevant: list[int]) -> dict[int, _Variable]:
    variables = {}
    deleters: dict[int, list[int]] = defaultdict(list)
    for event in relevant:
        weight, parents, deleted = events[event]
        variable = variables[event] = _Variable(weight, set(parents))
        for parent in parents:
            variables[parent].children.add(event)
        for node in deleted:
            for rival in deleters[node]:
                variable.conflicts.add(rival)
                variables[rival].conflicts.add(event)
            deleters[node].append(event)
    return variables


def _eliminate(variables: dict[int, _Variable], event: int) -> None:
    """Removes an event of no weight: its own children take over its parents and conflicts."""
    gone = variables.pop(event)
    for parent in gone.parents:
        variables[parent].children.discard(event)
        variables[parent].children |= gone.children
    for rival in gone.conflicts:
        variables[rival].conflicts.discard(event)
        variables[rival].conflicts |= gone.children
    for child in gone.children:
        variables[child].parents.discard(event)
        variables[child].parents |= gone.parents
        variables[child].conflicts |= gone.conflicts


def _independent_parts(
    variables: dict[int, _Variable], blockings: Sequence[Blocking]
) -> Iterator[list[int]]:
    tied: dict[int, set[int]] = defaultdict(set)
    for blocking in blockings:
        for event in blocking.owners | blocking.deleters:
            tied[event] |= blocking.owners | blocking.deleters
    seen: set[int] = set()
    for start in variables:
        if start in seen:
            continue
        part = [start]
        seen.add(start)
        for event in part:
            variable = variables[event]
            near = variable.parents | variable.children | variable.conflicts
            fresh = near.union(tied.get(event, ())) - seen
            seen |= fresh
            part += fresh
        yield sorted(part)


def _solve_exactly(
    variables: dict[int, _Variable], part: list[int], blockings: list[Blocking], deadline: _Deadline
) -> list[int] | None:
    literal = {event: number for number, event in enumerate(part, 1)}
    clauses: list[tuple[int, ...]] = []
    for event, own in literal.items():
        variable = variables[event]
        clauses += [(-own, literal[parent]) for parent in sorted(variable.parents)]
        clauses += [
            (-own, -literal[rival]) for rival in sorted(variable.conflicts) if rival < event
        ]
    for blocking in blockings:
        owners = [-literal[event] for event in sorted(blocking.owners)]
        clauses.append((*owners, *(literal[event] for event in sorted(blocking.deleters))))
    weights = tuple(variables[event].weight for event in part)
    numbers = _true_literals(tuple(clauses), weights, deadline)
    return None if numbers is None else [part[number - 1] for number in numbers]


@lru_cache(maxsize=256)  # circuits repeat themselves, and so do the parts of their histories
def _true_literals(
    clauses: tuple[tuple[int, ...], ...], weights: tuple[int, ...], deadline: _Deadline = _NEVER
) -> list[int] | None:
    formula = WCNF()
    formula.extend([list(clause) for clause in clauses])
    for literal, weight in enumerate(weights, 1):
        if weight:
            formula.append([literal if weight < 0 else -literal], weight=abs(weight))
    # On the main thread python-sat would take over Ctrl-C, and not hand it back.
    with RC2(formula, adapt=True) as solver, ThreadPoolExecutor(1, "portmatch") as aside:
        solver.oracle.conf_budget(MOST_CONFLICTS)
        try:
            work = aside.submit(solver.compute, expect_interrupt=True)
            model = work.result(deadline.seconds_left())
        except BaseException:
            solver.interrupt()
            raise
    return None if model is None else [literal for literal in model if literal > 0]


def _solve_greedily(
    variables: dict[int, _Variable], part: list[int], blockings: list[Blocking]
) -> list[int]:
    """Takes each gain, the greatest first, that fits and pays for its missing ancestors."""
    chosen: set[int] = set()
    for gain in sorted(part, key=lambda event: variables[event].weight):
        if variables[gain].weight >= 0 or gain in chosen:
            continue
        needed = [gain]
        for event in needed:
            needed += variables[event].parents.difference(chosen, needed)
        if (
            sum(variables[event].weight for event in needed) < 0
            and all(chosen.isdisjoint(variables[event].conflicts) for event in needed)
            and not any(blocking.owners.difference(needed) <= chosen for blocking in blockings)
        ):
            chosen.update(needed)
    return list(chosen)
