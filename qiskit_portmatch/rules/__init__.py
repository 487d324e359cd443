"""Rewrite rules: verifying, generating, storing and applying them. Private."""

from qiskit_portmatch.rules._rewriter import RuleRewriter
from qiskit_portmatch.rules._rule import Rule
from qiskit_portmatch.rules._rule_set import RuleSet, as_rule_set, rule_tables
from qiskit_portmatch.rules._shipped import shipped_name_for

__all__ = ["Rule", "RuleRewriter", "RuleSet", "as_rule_set", "rule_tables", "shipped_name_for"]
