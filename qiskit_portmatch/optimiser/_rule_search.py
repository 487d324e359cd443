"""Searches with a set of rules."""

from __future__ import annotations

from qiskit_portmatch.graph import Prices, Tape
from qiskit_portmatch.rules import RuleRewriter, RuleSet, rule_tables
from qiskit_portmatch.search import Proposer, Run, Search, Strategy

MOST_BRANCHING_RULES = 16


def strategy_for(rules: RuleSet) -> Strategy:
    return "branching" if len(rules) <= MOST_BRANCHING_RULES else "walk"


def rule_search(tape: Tape, rules: RuleSet, prices: Prices, run: Run) -> Search:
    tables = rule_tables(rules)
    proposer = Proposer("rules", RuleRewriter, (tables,), tables.describe)
    return Search(tape, proposer, prices, run)
