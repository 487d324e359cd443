"""What the steps that keep only the outcomes share."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.costs import Cost
from qiskit_portmatch.graph import NativeTape, PauliForm, recognising, tape_in
from qiskit_portmatch.nodes import Node, SameOutcomes, Task, Turn
from qiskit_portmatch.optimiser import best_by_marked_rules
from qiskit_portmatch.pauli.clifford_group import Z
from qiskit_portmatch.rules import RuleSet, rule_tables
from qiskit_portmatch.search import Credit
from qiskit_portmatch.trimming import paulis_of, within_the_cone


def trimmed_child(
    node: Node,
    tape: NativeTape | PauliForm,
    task: Task,
    *,
    uses_readout: bool,
    is_native: bool = False,
) -> Node:
    claim = SameOutcomes(task.contract.on_wires(node.experiment.placement.ends), uses_readout)
    credit = Credit(saved=Counter(trimming=node.experiment.tape.count(2) - tape.count(2)))
    return node.child(tape, is_native=is_native, claim=claim, credit=credit)


def as_far_as_read(node: Node, task: Task) -> Node:
    """Without the gates that the readout cannot see."""
    own = node.experiment
    if not task.contract.is_partly_read:
        return node
    seen = within_the_cone(own.form, own.regions, read_paulis(node, task))
    return node if seen is own.form else trimmed_child(node, seen, task, uses_readout=True)


def read_paulis(node: Node, task: Task) -> list[dict[int, int]]:
    return paulis_of(task.contract.on_wires(node.experiment.placement.ends).terms)


def by_marked_rules(node: Node, rules: RuleSet, cost: Cost, turn: Turn) -> Node | None:
    """With those that hold a start or a readout. None if nothing is gained."""
    own, contract, vocabulary = node.experiment, turn.task.contract, rule_tables(rules).vocabulary
    tape, prices = tape_in(recognising(own.graph, vocabulary)), cost.prices(vocabulary)
    paulis = read_paulis(node, turn.task)
    turned = {wire for pauli in paulis for wire, axis in pauli.items() if axis != Z}
    zeros = usable_zeros(tape, own.regions, contract.starts_at_zero)
    read = set(range(tape.wire_count * contract.is_partly_read)) - turned
    # An Estimator may drop the last measurements, and then sees the phases before them.
    measurements = {tag for tag, one in enumerate(own.regions) if one.measures and not turned}
    run = turn.run.branch()
    best = best_by_marked_rules(tape, own.regions, zeros, read, measurements, rules, prices, run)
    if best is tape:
        return None
    child = trimmed_child(
        node.child(own.native, is_native=True), best, turn.task, uses_readout=True, is_native=True
    )
    saved = tape.count(2) - best.count(2)
    if cost.follows_two_qubit_gates:  # a wide gate counts as several
        saved = prices.score(tape)[0] - prices.score(best)[0]
    return replace(child, credit=node.credit + replace(run.credit, saved=Counter(trimming=saved)))
