"""Rewrites a circuit next to its start and its readout, on the pairs that it uses."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.costs import Cost
from qiskit_portmatch.device import Regions, liftings
from qiskit_portmatch.graph import PortGraph, recognising, tape_in, with_tape
from qiskit_portmatch.optimiser import FormRewriter, best_by_marked_rules
from qiskit_portmatch.pauli.clifford_group import Z
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.rules import RuleSet, rule_tables
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages import _trim_checks as checks
from qiskit_portmatch.stages._candidates import Problem, Trim
from qiskit_portmatch.trimming import paulis_of, with_unentangled_blocks, within_the_cone
from qiskit_portmatch.verification import MOST_SIMULATED_QUBITS

# Of the gates. Past the qubits that it simulates, `verify` cannot follow a change to both ends.
WORTH_THE_PROOF = 0.1


def by_marked_rules(
    graph: PortGraph, regions: Regions, on: Contract, rules: RuleSet, cost: Cost, run: Run
) -> tuple[PortGraph, Trim] | None:
    """None if nothing is gained. Args: on: With its terms on the graph's wires."""
    vocabulary = rule_tables(rules).vocabulary
    known = recognising(graph, vocabulary)
    tape, prices = tape_in(known), cost.prices(vocabulary)
    turned = {wire for pauli in paulis_of(on.terms) for wire, axis in pauli.items() if axis != Z}
    zeros = usable_zeros(tape, regions, on.starts_at_zero)
    # An Estimator may drop the last measurements, and then sees the phases before them.
    measurements = {tag for tag, region in enumerate(regions) if region.measures and not turned}
    read = set(range(tape.wire_count * on.is_partly_read)) - turned
    best = best_by_marked_rules(tape, regions, zeros, read, measurements, rules, prices, run)
    if best is tape:
        return None
    saved, after = prices.score(tape)[0] - prices.score(best)[0], with_tape(known, best)
    saved = saved if cost.follows_two_qubit_gates else tape.count(2) - best.count(2)
    return after, Trim(Counter(trimming=saved), (checks.same_outcomes_of_graphs(graph, after, on),))


def with_cheaper_ends(
    graph: PortGraph, regions: Regions, on: Contract, problem: Problem, run: Run
) -> tuple[PortGraph, Trim] | None:
    """Its last Clifford only as far as it is read, and its first blocks for their states alone."""
    cost, tape = problem.cost, tape_in(graph)
    forms = FormRewriter(cost, run, regions)
    steps = [forms.lifted(tape, liftings(tape, cost.device.names)[0])]
    with run.timing("trimming"):
        if on.is_partly_read:
            steps.append(within_the_cone(steps[0], regions, paulis_of(on.terms)))
        steps.append(
            with_unentangled_blocks(steps[-1], usable_zeros(tape, regions, on.starts_at_zero))
        )
    is_wide = problem.width > MOST_SIMULATED_QUBITS
    if is_wide and steps[-2].count(2) - steps[-1].count(2) < WORTH_THE_PROOF * tape.count(2):
        steps.pop()
    if steps[-1].count(2) >= steps[0].count(2):
        return None
    after = with_tape(graph, forms.lowered(steps[-1], graph))
    if (saved := tape.count(2) - tape_in(after).count(2)) <= 0:
        return None
    unmoved = Relocation.none(problem.size)
    proof = [checks.same_outcomes(graph, *pair, on) for pair in pairwise(steps)]
    proof += [checks.same_operator(graph, steps[0], unmoved)]
    proof += [checks.same_operator(after, steps[-1], unmoved)]
    return after, Trim(Counter(trimming=saved), tuple(proof))
