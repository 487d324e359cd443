"""The pass that searches with a user's rules."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from qiskit_portmatch.costs import Cost, CostChoice
from qiskit_portmatch.graph import PortGraph, recognising, tape_in, with_tape
from qiskit_portmatch.optimiser import Options, best_by_rules, check_amount, strategy_for
from qiskit_portmatch.passes._base import PassOptions, PortmatchPass
from qiskit_portmatch.rules import Rule, RuleSet, as_rule_set, rule_tables
from qiskit_portmatch.search import Run, Strategy

if TYPE_CHECKING:
    from typing_extensions import Unpack

STRATEGIES = ("auto", "walk", "branching", "backtracking")
ATTEMPTS_PER_GATE = 300
LEAST_BUDGET = 20_000


class RewriteSearch(PortmatchPass):
    """Searches for the cheapest circuit that rules lead to.

    Args:
        rules: A `RuleSet`, or rules to make one of.
        cost: What to lower; by default T gates in a Clifford+T basis, the estimated loss on a
            target with calibrations, and else two-qubit gates.
        strategy: `"walk"` suits many rules and `"branching"` few; `"auto"` goes by their number.
            `"backtracking"` is the slow baseline over whole circuits.
        budget: How many rewrites to try. By default 300 a gate, or with a `time_limit` any number.
        **options: Those of every pass.
    """

    def __init__(
        self,
        rules: RuleSet | Iterable[Rule],
        *,
        cost: CostChoice | None = None,
        strategy: Strategy | Literal["auto"] = "auto",
        budget: int | None = None,
        **options: Unpack[PassOptions],
    ) -> None:
        self._rules, self._budget = as_rule_set(rules), budget
        super().__init__(Options(cost=cost, rules=self._rules), **options)
        check_amount("budget", budget)
        if strategy not in STRATEGIES:
            raise ValueError(f"no strategy is called {strategy!r}; choose from {list(STRATEGIES)}")
        self._strategy = strategy_for(self._rules) if strategy == "auto" else strategy

    def _rewrite(self, graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
        vocabulary = rule_tables(self._rules).vocabulary
        tape = tape_in(recognising(graph, vocabulary))
        default = max(ATTEMPTS_PER_GATE * len(tape), LEAST_BUDGET)
        budget: float | None = self._budget
        if budget is None:
            budget = default if run.time_limit is None else float("inf")
        prices = cost.prices(vocabulary)
        best = best_by_rules(tape, self._rules, prices, self._strategy, budget, run)
        return graph if best is tape else with_tape(graph, best)
