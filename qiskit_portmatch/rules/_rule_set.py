"""Rule sets, and where they come from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import overload

from qiskit_portmatch.graph import _kinds
from qiskit_portmatch.graph._vocabulary import Vocabulary
from qiskit_portmatch.rules import _file, _shipped
from qiskit_portmatch.rules._forms import RuleForm
from qiskit_portmatch.rules._rule import Rule, rule_from_form
from qiskit_portmatch.rules._tables import RuleTables, tables_of

_Entry = tuple[RuleForm, Vocabulary, str | None]


class RuleSet(Sequence[Rule]):
    """Rules, compiled into one automaton. A rule set never changes; `+` combines two.

    Args:
        rules: `Rule` objects. A rule that repeats an earlier one is dropped.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._tables = _combined(_entry(rule) for rule in rules)

    @classmethod
    def builtin(cls, name: str) -> RuleSet:
        """A shipped set: `"nam"` (h, x, rz, cx), `"toffoli"` (x, cx, ccx), or `"cx"`, `"cz"` or
        `"ecr"`, each with rz, sx and x.
        """
        if name not in _shipped.RECIPES:
            raise ValueError(
                f"no rule set is called {name!r}; choose from {list(_shipped.RECIPES)}"
            )
        return _load_shipped(name)

    def __len__(self) -> int:
        return len(self._tables)

    @overload
    def __getitem__(self, index: int) -> Rule: ...
    @overload
    def __getitem__(self, index: slice) -> RuleSet: ...
    def __getitem__(self, index: int | slice) -> Rule | RuleSet:
        if isinstance(index, slice):
            return self._of(_combined(self._entries(range(len(self))[index])))
        return rule_from_form(*next(self._entries([range(len(self))[index]])))

    def __add__(self, other: RuleSet) -> RuleSet:
        if not isinstance(other, RuleSet):
            return NotImplemented
        parts = (part._entries(range(len(part))) for part in (self, other))
        return self._of(_combined(entry for part in parts for entry in part))

    def __repr__(self) -> str:
        return f"<RuleSet of {len(self)} rules on {', '.join(self.gate_names) or 'no gates'}>"

    @property
    def gate_names(self) -> list[str]:
        """The gates that the rules use."""
        return sorted(self._tables.vocabulary.name(kind) for kind in self._tables.kinds)

    @classmethod
    def _of(cls, tables: RuleTables) -> RuleSet:
        rules = cls.__new__(cls)
        rules._tables = tables
        return rules

    def _entries(self, numbers: Iterable[int]) -> Iterator[_Entry]:
        tables = self._tables
        return ((tables.form(i), tables.vocabulary, tables.names.get(i)) for i in numbers)


@cache
def _load_shipped(name: str) -> RuleSet:
    return RuleSet._of(_file.decode((_shipped.FOLDER / f"{name}.rules").read_bytes()))


def _entry(rule: Rule) -> _Entry:
    if not isinstance(rule, Rule):
        raise TypeError(f"expected a Rule, not {type(rule).__name__}")
    return rule._form, rule._vocabulary, rule._name


def _combined(entries: Iterable[_Entry]) -> RuleTables:
    """The rules, with one numbering for the custom gates of them all."""
    shared = Vocabulary()
    renumberings: dict[Vocabulary, dict[int, int]] = {}
    names: dict[RuleForm, str | None] = {}
    for form, vocabulary, name in entries:
        if vocabulary:
            if vocabulary not in renumberings:
                kinds = map(shared.learn, vocabulary.gates)
                renumberings[vocabulary] = dict(enumerate(kinds, _kinds.FIRST_CUSTOM))
            new = renumberings[vocabulary]
            left, right = (
                tuple((new.get(kind, kind), wires, angles) for kind, wires, angles in side)
                for side in (form.left, form.right)
            )
            form = RuleForm(left, right, form.phase)
        names.setdefault(form, name)
    return tables_of(names, shared, {i: name for i, name in enumerate(names.values()) if name})
