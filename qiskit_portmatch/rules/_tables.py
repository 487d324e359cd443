"""A rule set as the tables that kernels read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from qiskit_portmatch.graph import Templates, Vocabulary, gate_kinds
from qiskit_portmatch.matching import GLOBAL_PHASE, Automaton, Gates, compile_patterns
from qiskit_portmatch.rules._conditions import Condition
from qiskit_portmatch.rules._forms import RuleForm
from qiskit_portmatch.rules._rule import describe


@dataclass(frozen=True, eq=False)
class RuleTables:
    """Rules with the same left side share one pattern. They are numbered as they were given."""

    automaton: Automaton
    replacements: Templates  # by rule
    pattern_numbers: Any  # by rule
    vocabulary: Vocabulary
    names: dict[int, str] = field(default_factory=dict)
    conditions: dict[int, Condition] = field(default_factory=dict)

    def __post_init__(self) -> None:
        patterns, numbers = self.automaton.patterns, self.pattern_numbers
        if len(numbers) != len(self) or ((numbers < 0) | (numbers >= len(patterns))).any():
            raise ValueError("the rules do not fit their patterns")
        if (self.replacements.needs() > patterns.needs()[numbers]).any():
            raise ValueError("a right side uses a qubit or an angle that its left side lacks")
        if not patterns.are_connected():
            raise ValueError("a left side is disconnected")
        known = gate_kinds.SHAPE | self.vocabulary.shapes()
        for templates in patterns, self.replacements:
            if not templates.shapes().items() <= known.items():
                raise ValueError("a rule uses a gate that is not defined")

    def __len__(self) -> int:
        return len(self.replacements)

    def automaton_of_every_root(self, is_late: Callable[[], bool] = lambda: False) -> Automaton:
        """Built when first asked for. Raises TimeoutError if it gets late before that is done."""

        def check_time() -> None:
            if is_late():
                raise TimeoutError

        if not self._rooted_anywhere:
            self._rooted_anywhere.append(
                compile_patterns(self.automaton.patterns, True, check_time)
            )
        return self._rooted_anywhere[0]

    @cached_property
    def _rooted_anywhere(self) -> list[Automaton]:
        return []

    @cached_property
    def kinds(self) -> frozenset[int]:
        used = self.automaton.patterns.shapes() | self.replacements.shapes()
        return frozenset(used) - {GLOBAL_PHASE}

    def form(self, rule: int) -> RuleForm:
        left = self.automaton.patterns.entry(self.pattern_numbers[rule])
        right = self.replacements.entry(rule)
        phase = right.pop()[2][0] if right and right[-1][0] == GLOBAL_PHASE else 0.0
        return RuleForm(tuple(left), tuple(right), phase)

    def describe(self, rule: int) -> str:
        return self.names.get(rule) or describe(self.form(rule), self.vocabulary)

    def forms(self) -> Iterator[RuleForm]:
        return map(self.form, range(len(self)))


def tables_of(forms: Iterable[RuleForm], vocabulary: Vocabulary) -> RuleTables:
    patterns: dict[Gates, int] = defaultdict(lambda: len(patterns))
    numbers, replacements = [], []
    for left, right, phase in forms:
        numbers.append(patterns[left])
        replacements.append((*right, (GLOBAL_PHASE, (), (phase,))) if phase else right)
    automaton = compile_patterns(Templates(patterns))
    return RuleTables(automaton, Templates(replacements), np.array(numbers, np.intc), vocabulary)
