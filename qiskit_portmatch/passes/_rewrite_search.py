"""The pass that searches with a user's rules."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, Literal

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.graph._dag import DagCodec
from qiskit_portmatch.graph._prices import Prices
from qiskit_portmatch.graph._tape import Tape
from qiskit_portmatch.passes._base import PortmatchPass, check_amount
from qiskit_portmatch.passes._device import Device
from qiskit_portmatch.rules._rewriter import RuleRewriter
from qiskit_portmatch.rules._rule import Rule
from qiskit_portmatch.rules._rule_set import RuleSet
from qiskit_portmatch.search._costs import Cost, check_cost, price_table
from qiskit_portmatch.search._run import Run
from qiskit_portmatch.search._search import Proposer, Search

STRATEGIES = ("auto", "walk", "branching", "backtracking")
MOST_BRANCHING_RULES = 16
ATTEMPTS_PER_GATE = 300
LEAST_BUDGET = 20_000


class RewriteSearch(PortmatchPass):
    """Searches for the cheapest circuit that rules lead to.

    Args:
        rules: A `RuleSet`, or rules to make one of.
        cost: What to lower; see the manual.
        strategy: `"walk"` suits many rules and `"branching"` few; `"auto"` goes by their number.
            `"backtracking"` is the slow baseline over whole circuits.
        budget: How many rewrites to try. By default 300 a gate, or with a `time_limit` any number.
        **options: Those of every pass: `target`, `coupling_map`, `seed`, `time_limit`, `verify`,
            `executor` and `progress`.
    """

    def __init__(
        self,
        rules: RuleSet | Iterable[Rule],
        *,
        cost: Cost = "two_qubit",
        strategy: Literal["auto", "walk", "branching", "backtracking"] = "auto",
        budget: int | None = None,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        check_cost(cost)
        check_amount("budget", budget)
        if strategy not in STRATEGIES:
            raise ValueError(f"no strategy is called {strategy!r}; choose from {list(STRATEGIES)}")
        self._rules = as_rule_set(rules)
        if strategy == "auto":
            strategy = "branching" if len(self._rules) <= MOST_BRANCHING_RULES else "walk"
        self._cost, self._strategy, self._budget = cost, strategy, budget

    def _optimise(self, dag: DAGCircuit, device: Device, run: Run) -> DAGCircuit:
        codec = DagCodec(dag)
        with run.timing("conversion"):
            tape = codec.recognise(codec.read(dag), self._rules._tables.vocabulary)
        default = max(ATTEMPTS_PER_GATE * len(tape), LEAST_BUDGET)
        budget: float | None = self._budget
        if budget is None:
            budget = default if run.time_limit is None else float("inf")
        search = rule_search(tape, self._rules, self._cost, device, run)
        search.until_done(self._strategy, budget)
        with run.timing("conversion"):
            return dag if search.best is tape else codec.write(search.best)


def as_rule_set(rules: RuleSet | Iterable[Rule]) -> RuleSet:
    return rules if isinstance(rules, RuleSet) else RuleSet(rules)


def rule_search(tape: Tape, rules: RuleSet, cost: Cost, device: Device, run: Run) -> Search:
    tables = rules._tables
    prices = Prices(device.restricted(price_table(cost, tables.vocabulary), tables.vocabulary))
    return Search(tape, Proposer("rules", partial(RuleRewriter, tables), tables.describe), prices, run)
