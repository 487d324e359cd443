"""`portmatch rules`."""

from __future__ import annotations

import json
from argparse import Namespace

from qiskit_portmatch.cli._values import backend_named, check_output, rules_from
from qiskit_portmatch.rules import RuleSet, rule_tables


def generate(arguments: Namespace) -> None:
    check_output(arguments.output)
    if bool(arguments.gates) == bool(arguments.backend):
        raise ValueError("give either --gates or --backend")
    gates = arguments.gates or backend_named(arguments.backend).target
    rules = RuleSet.generate(gates, arguments.qubits, arguments.size, variables=arguments.variables)
    _save(rules, arguments)


def convert(arguments: Namespace) -> None:
    check_output(arguments.output)
    _save(rules_from(arguments.sources), arguments)


def info(arguments: Namespace) -> None:
    rules = rules_from([arguments.source])
    first = [rule_tables(rules).describe(index) for index in range(min(arguments.show, len(rules)))]
    if arguments.json:
        print(json.dumps({"rules": len(rules), "gates": rules.gate_names, "first": first}))
    else:
        # A terminal or a pipe may not know the letter.
        print(_summary(rules), *(name.replace("θ", "a") for name in first), sep="\n  ")


def _save(rules: RuleSet, arguments: Namespace) -> None:
    rules.save(arguments.output)
    print(f"Wrote {_summary(rules)} to {arguments.output}")


def _summary(rules: RuleSet) -> str:
    return f"{len(rules):,} rules on {', '.join(rules.gate_names) or 'no gates'}"
