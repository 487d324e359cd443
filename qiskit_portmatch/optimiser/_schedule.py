"""The optimisation of one placed circuit: lift, merge, RowCol, windows, lower, trim with rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import ceil

from qiskit_portmatch.costs import Cost, Referee
from qiskit_portmatch.device import liftings, regions_of
from qiskit_portmatch.graph import (
    NativeTape,
    PauliForm,
    PortGraph,
    gate_kinds,
    recognising,
    tape_in,
    with_tape,
)
from qiskit_portmatch.optimiser._forms import LONGEST_EPOCH, FormRewriter, sweeps_for
from qiskit_portmatch.optimiser._options import Options
from qiskit_portmatch.optimiser._rule_search import best_by_rules, rule_search, strategy_for
from qiskit_portmatch.rules import RuleSet, rule_tables, shipped_name_for
from qiskit_portmatch.search import Plan, Run

# A longer search starts afresh from its best circuit, so that rewriters build on each other's work.
LONGEST_ROUND = 400.0
# A rule takes about this much less time to try than a window.
RULES_PER_WINDOW = 6


def optimised(
    graph: PortGraph, cost: Cost, options: Options, run: Run, referee: Referee | None = None
) -> PortGraph:
    """The same object if nothing was gained. Qiskit may still have to translate another."""
    schedule = _Schedule(graph, cost, referee or Referee(cost), options, run)
    known = graph if schedule.vocabulary is None else recognising(graph, schedule.vocabulary)
    best = schedule.best_from(tape_in(known))
    return graph if best is tape_in(known) else with_tape(known, best)


class _Schedule:
    def __init__(
        self, graph: PortGraph, cost: Cost, referee: Referee, options: Options, run: Run
    ) -> None:
        self._graph, self._regions = graph, regions_of(graph, cost.device)
        self._cost, self._referee = cost, referee
        self._options, self._run = options, run
        self._rounds = max(1, ceil(options.sweeps / LONGEST_ROUND))
        self._sweeps = options.sweeps / self._rounds
        self._forms = FormRewriter(cost, run, self._regions, options.extract)
        self.vocabulary = None if options.rules is None else rule_tables(options.rules).vocabulary
        self._prices = cost.prices(self.vocabulary)

    def best_from(self, tape: NativeTape) -> NativeTape:
        self._run.note(tape.count(2))
        for _ in range(self._rounds):
            tape = self._round(tape)
            if self._run.is_late():
                break
        return tape

    def _round(self, tape: NativeTape) -> NativeTape:
        tape = self._with_user_rules(tape)
        choices = liftings(tape, self._cost.device.names)
        if not self._prices.couples_all(tape):  # a gate in parts would be more gates on a dead edge
            choices = choices[:1]
        results = [self._rewritten(form, tape) for form in self._forms_of(tape, choices)]
        best = min(
            [tape, *results],
            key=lambda one: self._referee.rank(one, self._regions, self.vocabulary),
        )
        return best if best is tape else self._with_user_rules(best)

    def _forms_of(self, tape: NativeTape, choices: Iterable[frozenset[int]]) -> Iterator[PauliForm]:
        """RowCol's come last, and so only add to what windows find without it."""
        forms, rewriters = self._forms, self._options.rewriters
        plain = [forms.lifted(tape, kinds) for kinds in choices]
        if "merging" in rewriters:
            plain = [*map(forms.merged, plain)]
        yield from plain
        for form in plain if "rowcol" in rewriters else ():
            if (shorter := forms.with_blocks_resynthesised(form, self._sweeps)) is not form:
                yield shorter

    def _rewritten(self, form: PauliForm, former: NativeTape) -> NativeTape:
        forms, rewriters = self._forms, self._options.rewriters
        if "windows" in rewriters:
            form = forms.windowed(form, self._sweeps, "merging" in rewriters)
        return self._with_shipped_rules(forms.lowered(form, self._graph), former)

    def _with_shipped_rules(self, tape: NativeTape, former: NativeTape) -> NativeTape:
        name = shipped_name_for({gate_kinds.NAME.get(kind) for kind in set(tape.kinds())})
        if name is None or "rules" not in self._options.rewriters:
            return tape
        search = rule_search(tape, RuleSet.builtin(name), self._prices, self._run)
        sweeps = sweeps_for(tape, self._sweeps)
        if not self._cost.counts_one_qubit_gates:  # rules only break ties here
            most = LONGEST_EPOCH if tape.count(2) < former.count(2) else 1
            search.epoch(Plan(min(sweeps / 3, most), extract=self._options.extract))
        else:
            search.until_done("walk", RULES_PER_WINDOW * sweeps * len(tape))
        return search.best

    def _with_user_rules(self, tape: NativeTape) -> NativeTape:
        rules = self._options.rules
        if rules is None:
            return tape
        budget = 4 * self._sweeps * len(tape)
        return best_by_rules(tape, rules, self._prices, strategy_for(rules), budget, self._run)
