"""Matches patterns in any kind of data, with the builder that circuits use."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from qiskit_portmatch.matching._builder import Step, build_states


class IndexingScheme(ABC):
    """Says how the *keys* of patterns may be bound to *values*, which are places in the data."""

    def required_keys(self, key: Any) -> Iterable[Hashable]:
        """The keys that must be bound before this one."""
        return ()

    @abstractmethod
    def values(self, key: Any, data: Any, bindings: Mapping[Any, Any]) -> Iterable[Any]:
        """Every value that the key may take."""


class ConstraintClass(ABC):
    """A question with one outcome, which settles all predicates of the class at once.

    Equal instances are one class, so a frozen dataclass makes a good subclass.
    """

    @abstractmethod
    def outcome(self, data: Any, *values: Any) -> Hashable:
        """The answer for the values of a constraint's keys."""

    def expansion_factor(self, outcomes: Collection[Any]) -> float:
        """The chance that the outcome is among these. The least likely questions come first."""
        return len(outcomes) / (len(outcomes) + 1)


class Predicate(NamedTuple):
    """Holds where its class has this outcome."""

    constraint_class: ConstraintClass
    outcome: Hashable = True


class Constraint(NamedTuple):
    """A predicate on the values of some keys."""

    predicate: Predicate
    keys: tuple[Hashable, ...]


class GeneralMatcher:
    """One automaton for many patterns, each a collection of constraints."""

    def __init__(self, patterns: Iterable[Iterable[Constraint]], scheme: IndexingScheme) -> None:
        self._scheme = scheme
        steps = [
            [Step((question, tuple(keys)), outcome) for (question, outcome), keys in pattern]
            for pattern in patterns
        ]
        self._states = build_states(steps, lambda asked, found: asked[0].expansion_factor(found))

    def find(self, data: Any) -> list[tuple[int, dict[Any, Any]]]:
        """Every match, as the pattern's index and the values of its keys."""
        matches: list[tuple[int, dict[Any, Any]]] = []
        pending: list[tuple[int, dict[Any, Any]]] = [(0, {})]
        while pending:
            state, bindings = pending.pop()
            matches += [(pattern, dict(bindings)) for pattern in self._states[state].accepted]
            for (question, keys), children in self._states[state].branches:
                for wider in self._bound(keys, data, bindings):
                    child = children.get(question.outcome(data, *(wider[key] for key in keys)))
                    if child is not None:
                        pending.append((child, wider))
        return matches

    def _bound(
        self, keys: Iterable[Hashable], data: Any, bindings: dict[Any, Any]
    ) -> Iterator[dict[Any, Any]]:
        """Every way to extend the bindings to these keys."""
        missing = [key for key in keys if key not in bindings]
        if not missing:
            yield bindings
            return
        for ready in self._bound(self._scheme.required_keys(missing[0]), data, bindings):
            for value in self._scheme.values(missing[0], data, ready):
                yield from self._bound(missing, data, {**ready, missing[0]: value})
