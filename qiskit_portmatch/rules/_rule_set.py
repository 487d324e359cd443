"""Rule sets, and where they come from."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, overload

from qiskit import QuantumCircuit

from qiskit_portmatch._files import write_atomically
from qiskit_portmatch.graph import Vocabulary, gate_kinds
from qiskit_portmatch.rules import _file, _registry, _shipped
from qiskit_portmatch.rules._conditions import Condition
from qiskit_portmatch.rules._forms import RuleForm
from qiskit_portmatch.rules._generator import gates_of, generate_rules
from qiskit_portmatch.rules._identities import rules_from_templates
from qiskit_portmatch.rules._quartz import read_quartz
from qiskit_portmatch.rules._rule import Rule, rule_from_form
from qiskit_portmatch.rules._tables import RuleTables, tables_of


class _Entry(NamedTuple):
    form: RuleForm
    vocabulary: Vocabulary
    name: str | None = None
    condition: Condition | None = None


class RuleSet(Sequence[Rule]):
    """Rules, compiled into one automaton. A rule set never changes; `+` combines two.

    Args:
        rules: `Rule` objects. A rule that repeats an earlier one is dropped.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._tables = _combined(_entry(rule) for rule in rules)

    @classmethod
    def builtin(cls, name: str) -> RuleSet:
        """A shipped set: `"nam"` (h, x, rz, cx), `"toffoli"` (x, cx, ccx), `"controlled"` (those,
        cz, cp, ccz and cswap), or `"cx"`, `"cz"` or `"ecr"`, each with rz, sx and x. The rules of
        `"outcomes"` hold a start or a readout.
        """
        if name not in _shipped.NAMES:
            raise ValueError(f"no rule set is called {name!r}; choose from {list(_shipped.NAMES)}")
        return _load_shipped(name)

    @classmethod
    def named(cls, name: str) -> RuleSet:
        """A shipped set, or one that a package registers under `qiskit_portmatch.rule_sets`."""
        if name in _shipped.NAMES:
            return _load_shipped(name)
        rules = _registry.registered(name, list(_shipped.NAMES))
        if not isinstance(rules, RuleSet):
            raise TypeError(f"the entry point {name!r} gave {type(rules).__name__}, not a RuleSet")
        return rules

    @classmethod
    def generate(
        cls,
        gates: Any,
        qubits: int,
        size: int,
        *,
        variables: int = 2,
        progress: Callable[[str], None] | None = None,
    ) -> RuleSet:
        """The rules that join all equal circuits of up to `size` gates on `qubits` qubits.

        Args:
            gates: A `Target`, or a list of standard gates' names and of gates with a matrix. An
                angle that is a `Parameter` stands for any angle.
            variables: How many different angles a rule may have.
            progress: Called with a line of text at each step; by default a terminal shows it.

        Raises:
            ValueError: If the request is too large to finish, with an estimate.
        """
        vocabulary, report = Vocabulary(), progress or _show_on_terminal
        forms = generate_rules(gates_of(gates), qubits, size, variables, vocabulary, report)
        report(f"compiling {len(forms):,} rules")
        return cls._of(tables_of(forms, vocabulary))

    @classmethod
    def from_templates(cls, templates: Iterable[QuantumCircuit]) -> RuleSet:
        """The rules of circuits that equal the identity, as `TemplateOptimization` takes them."""
        vocabulary = Vocabulary()
        forms = rules_from_templates(templates, vocabulary)
        return cls._of(tables_of(dict.fromkeys(forms), vocabulary))

    @classmethod
    def from_quartz(cls, path: str | os.PathLike[str]) -> RuleSet:
        """The rules of a JSON file of Quartz's equivalence classes, verified and with phases."""
        return cls._read(path, lambda content: tables_of(read_quartz(content), Vocabulary()))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> RuleSet:
        """Reads what `save` wrote. Its structure is checked, but its rules are trusted.

        Raises:
            ValueError: If the file is cut short, corrupt or of a newer format.
        """
        return cls._read(path, _file.decode)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the rules and their automaton, whole or not at all."""
        if self._tables.conditions:
            name = self._tables.describe(min(self._tables.conditions))
            raise ValueError(f"the rule [{name}] cannot be saved: its condition is Python code")
        write_atomically(path, _file.encode(self._tables))

    def __len__(self) -> int:
        return len(self._tables)

    @overload
    def __getitem__(self, index: int) -> Rule: ...
    @overload
    def __getitem__(self, index: slice) -> RuleSet: ...
    def __getitem__(self, index: int | slice) -> Rule | RuleSet:
        if isinstance(index, slice):
            return self._of(_combined(self._entries(range(len(self))[index])))
        form, vocabulary, name, condition = next(self._entries([range(len(self))[index]]))
        return rule_from_form(form, vocabulary, name) if condition is None else condition.rule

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

    @classmethod
    def _read(cls, path: str | os.PathLike[str], read: Callable[[bytes], RuleTables]) -> RuleSet:
        content = Path(path).read_bytes()
        try:
            return cls._of(read(content))
        except ValueError as error:
            raise ValueError(f"the file {os.fspath(path)!r} {error}") from None

    def _entries(self, numbers: Iterable[int]) -> Iterator[_Entry]:
        tables = self._tables
        for i in numbers:
            yield _Entry(
                tables.form(i), tables.vocabulary, tables.names.get(i), tables.conditions.get(i)
            )


def as_rule_set(rules: RuleSet | Iterable[Rule]) -> RuleSet:
    return rules if isinstance(rules, RuleSet) else RuleSet(rules)


def rule_tables(rules: RuleSet) -> RuleTables:
    return rules._tables


def _show_on_terminal(line: str) -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print(line, file=sys.stderr)


@cache
def _load_shipped(name: str) -> RuleSet:
    return RuleSet.load(_shipped.FOLDER / f"{name}.rules")


def _entry(rule: Rule) -> _Entry:
    if not isinstance(rule, Rule):
        raise TypeError(f"expected a Rule, not {type(rule).__name__}")
    return _Entry(rule._form, rule._vocabulary, rule._name, rule._condition)


def _combined(entries: Iterable[_Entry]) -> RuleTables:
    """The rules, with one numbering for the custom gates of them all."""
    shared = Vocabulary()
    renumberings: dict[Vocabulary, dict[int, int]] = {}
    names: dict[tuple[RuleForm, Condition | None], str | None] = {}
    for form, vocabulary, name, condition in entries:
        if vocabulary:
            if vocabulary not in renumberings:
                kinds = map(shared.learn, vocabulary.gates)
                renumberings[vocabulary] = dict(enumerate(kinds, gate_kinds.FIRST_CUSTOM))
            new = renumberings[vocabulary]
            left, right = (
                tuple((new.get(kind, kind), wires, angles) for kind, wires, angles in side)
                for side in (form.left, form.right)
            )
            form = RuleForm(left, right, form.phase)
        names.setdefault((form, condition), name)
    return replace(
        tables_of((form for form, _ in names), shared),
        names={i: name for i, name in enumerate(names.values()) if name},
        conditions={i: condition for i, (_, condition) in enumerate(names) if condition},
    )
