"""Regenerates every shipped rule set: `python -m qiskit_portmatch.rules`."""

from qiskit_portmatch.rules._rule_set import RuleSet
from qiskit_portmatch.rules._shipped import FOLDER, NAMES, generate_shipped

if __name__ == "__main__":
    for name in NAMES:
        rules = RuleSet._of(generate_shipped(name, print))
        rules.save(FOLDER / f"{name}.rules")
        print(f"{name}: {rules}")
