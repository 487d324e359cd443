"""Searches with a set of rules."""

from __future__ import annotations

from qiskit_portmatch.graph import NativeTape, Prices
from qiskit_portmatch.rules import RuleRewriter, RuleSet, rule_tables
from qiskit_portmatch.search import Proposer, Run, Search, Strategy

MOST_BRANCHING_RULES = 16


def strategy_for(rules: RuleSet) -> Strategy:
    return "branching" if len(rules) <= MOST_BRANCHING_RULES else "walk"


def rule_search(tape: NativeTape, rules: RuleSet, prices: Prices, run: Run) -> Search[NativeTape]:
    tables = rule_tables(rules)
    proposer = Proposer("rules", RuleRewriter, (tables,), tables.describe)
    return Search(tape, proposer, prices, run)


def best_by_rules(
    tape: NativeTape, rules: RuleSet, prices: Prices, strategy: Strategy, budget: float, run: Run
) -> NativeTape:
    if strategy == "branching":
        try:
            with run.timing("rules"):
                rule_tables(rules).automaton_of_every_root(run.is_late)
        except TimeoutError:
            return tape
    search = rule_search(tape, rules, prices, run)
    search.until_done(strategy, budget)
    return search.best
