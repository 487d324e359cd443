"""Merges many patterns, of any kind of data, into one automaton.

A pattern is a set of constraints. A constraint asks a *question* of the data and expects one
*answer*. Constraints with the same question form a class: they exclude each other, so that one
look-up settles them all. Each state asks a few questions, and each answer leads to a child.

The method is that of section 6.3 of Luca Mondada's thesis.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

# A question and the answers that patterns expect, to the number of children that a run enters.
ExpansionFactor = Callable[[Any, Collection[Any]], float]
# A pattern offers only the first of its constraints that are ready, to bound the work per state.
MOST_OFFERS = 4


class Step(NamedTuple):
    """A constraint, and its place in the order of a pattern's constraints."""

    question: Hashable
    answer: Hashable
    needs: frozenset[Hashable] = frozenset()  # keys that earlier steps must bind
    binds: Hashable = None


class State(NamedTuple):
    accepted: list[int]
    branches: list[tuple[Any, dict[Any, int]]]  # a question, and the child for each answer


_Remainder = tuple[int, Sequence[Step]]  # a pattern, and its steps not yet taken


def build_states(
    patterns: Sequence[Sequence[Step]],
    expansion_factor: ExpansionFactor,
    check_time: Callable[[], None] = lambda: None,
) -> list[State]:
    """A tree of states, the root first and each parent before its children."""
    states = [State([], [])]
    pending: list[tuple[State, list[_Remainder], frozenset[Hashable]]]
    pending = [(states[0], list(enumerate(patterns)), frozenset())]
    while pending:
        check_time()
        state, remainders, bound = pending.pop()
        state.accepted.extend([pattern for pattern, rest in remainders if not rest])
        unmet = [remainder for remainder in remainders if remainder[1]]
        for question, groups in _split(unmet, bound, expansion_factor) if unmet else ():
            children = {}
            for step, group in groups.items():
                children[step.answer] = len(states)
                states.append(State([], []))
                pending.append((states[-1], group, bound | {step.binds}))
            state.branches.append((question, children))
    return states


def _split(
    remainders: list[_Remainder], bound: frozenset[Hashable], expansion_factor: ExpansionFactor
) -> Iterator[tuple[Any, dict[Step, list[_Remainder]]]]:
    """Covers the patterns with questions, the least expansion per pattern first."""
    if len(remainders) == 1:
        pattern, rest = remainders[0]
        yield rest[0].question, {rest[0]: [(pattern, rest[1:])]}
        return
    offers = _offers(remainders, bound)

    def expansion_per_pattern(question: Any) -> float:
        takers = offers[question]
        answers = {remainders[taker][1][place].answer for taker, place in takers.items()}
        return expansion_factor(question, answers) / len(takers)

    while offers:
        question = min(offers, key=expansion_per_pattern)
        chosen = offers.pop(question)
        groups: dict[Step, list[_Remainder]] = defaultdict(list)
        for taker, place in chosen.items():
            pattern, rest = remainders[taker]
            groups[rest[place]].append((pattern, (*rest[:place], *rest[place + 1 :])))
        yield question, groups
        for other, takers in list(offers.items()):
            for taker in takers.keys() & chosen.keys():
                del takers[taker]
            if not takers:
                del offers[other]


def _offers(remainders: list[_Remainder], bound: frozenset[Hashable]) -> dict[Any, dict[int, int]]:
    """For each question, the patterns that could ask it now and where it stands in each."""
    offers: dict[Any, dict[int, int]] = defaultdict(dict)
    for taker, (_, rest) in enumerate(remainders):
        offered = 0
        for place, step in enumerate(rest):
            if step.needs <= bound:
                offers[step.question][taker] = place
                offered += 1
                if offered == MOST_OFFERS:
                    break
    return offers
