"""The problem that is left when the contract asks for less than the operator."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import inf

import numpy as np

from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.costs import TwoQubitCost
from qiskit_portmatch.device import Device, lifted, liftings
from qiskit_portmatch.graph import tape_in, with_tape
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.rules import RuleSet
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages import _trim_checks as checks
from qiskit_portmatch.stages._candidates import Candidate, Origin, Problem, Trim
from qiskit_portmatch.stages._ends import by_marked_rules
from qiskit_portmatch.stages._unplaced import unrouted
from qiskit_portmatch.stages._wide_gates import with_wide_gates_rewritten
from qiskit_portmatch.trimming import (
    TreePrices,
    approximated,
    from_zero,
    lightened,
    paulis_of,
    regrown,
    within_the_cone,
)
from qiskit_portmatch.verification import verify_approximation

# Of the two-qubit gates: with more gone only the rest is compiled, and with less only the whole.
CLEAR_GAIN, LEAST_GAIN = 0.25, 0.01
FEW_GATES = 200
READOUT_SHARE = 0.05  # of its loss, since users mitigate it and the gates alone must gain too


def problems_under_the_contract(whole: Problem) -> Iterator[Problem]:
    """So that the result is no worse than the operator's, both are solved if they are close."""
    if whole.goal is None:
        yield whole
        return
    free = replace(whole.again(whole.options, whole.run), contract=whole.goal)
    with whole.run.timing("trimming"):
        free = _with_marked_rules(free)
        gain, trimmed = _trimmed_problem(free)
        approximate = [trimmed] if trimmed and _has_dropped_rotations(trimmed) else []
        if approximate:  # its fewer gates may take longer, as a banded QFT's do
            exact = replace(free, contract=replace(free.contract, budget=0.0))
            gain, trimmed = _trimmed_problem(exact)
    yield from worth_solving(whole, trimmed, gain)
    yield from approximate


def worth_solving(whole: Problem, smaller: Problem | None, gain: float) -> Iterator[Problem]:
    """Args: gain: The share of the two-qubit gates that the smaller one has lost."""
    is_small = all(one.tape.count(2) < FEW_GATES for one in (whole.routed, whole.source) if one)
    if smaller is None or gain < CLEAR_GAIN or is_small:
        yield whole
    if smaller and (gain >= LEAST_GAIN or is_small):
        yield smaller


def _has_dropped_rotations(trimmed: Problem) -> bool:
    origin = trimmed.source or trimmed.routed
    return bool(origin and origin.trim and origin.trim.rotations)


def _with_marked_rules(problem: Problem) -> Problem:
    """On the source's wide gates, after the rules that keep the operator."""
    source, contract = problem.source, problem.contract
    if source is None or contract.reads == "operator" or not source.tape.count(3):
        return problem
    run, on = problem.run.branch(), contract.on_wires(source.placement.ends)
    graph = with_tape(source.graph, with_wide_gates_rewritten(source.tape, problem, run))
    rules, cost = RuleSet.builtin("outcomes"), TwoQubitCost(Device())
    if (found := by_marked_rules(graph, source.regions, on, rules, cost, run)) is None:
        return problem
    unmoved = Relocation.none(problem.size)
    first = Trim(Counter(), (checks.same_operator(source.graph, lifted(tape_in(graph)), unmoved),))
    source = replace(source, graph=found[0], trim=found[1].after(first.after(source.trim)))
    return replace(problem.again(problem.options, problem.run), source=source)


def _trimmed_problem(problem: Problem) -> tuple[float, Problem | None]:
    """With the share of the gates that went."""
    routed, starts = problem.routed, problem.made_by(unrouted)[:1]
    is_for_the_source = problem.needed_swaps or problem.takes_only_the_source
    if routed and not (starts and (is_for_the_source or problem.device.pairs is None)):
        kinds = liftings(routed.tape, problem.device.names)[-1]
        form = FormRewriter(problem.cost, problem.run.branch()).merged(lifted(routed.tape, kinds))
        starts = [routed.then("", form)]
    if not starts or (origin := _trimmed(starts[0], problem)) is None:
        return 0.0, None
    assert origin.trim
    earlier = starts[0].origin.trim.saved.total() if starts[0].origin.trim else 0
    gain = origin.trim.saved.total() / max(starts[0].tape.count(2) + earlier, 1)
    trimmed = problem.with_only(origin)
    if trimmed and trimmed.routed is origin:
        gain = max(gain, CLEAR_GAIN * origin.trim.is_regrown)
    return gain, trimmed


def _trimmed(start: Candidate, problem: Problem) -> Origin | None:
    """None if nothing can go."""
    contract, graph = problem.contract.on_wires(start.placement.ends), start.origin.graph
    regions, read = start.origin.regions, paulis_of(contract.terms)
    form = exact = straightened(start.tape)
    zeros = usable_zeros(form, regions, contract.starts_at_zero)
    if contract.reads != "operator":
        exact = within_the_cone(exact, regions, read) if contract.is_partly_read else exact
        exact = from_zero(exact, regions, zeros)
        exact = within_the_cone(exact, regions, read) if contract.is_partly_read else exact
    steps, places = [form, exact], list[int]()
    is_from_zero = contract.may_use_zeros and len(zeros.wires) == form.wire_count
    coupling = problem.coupling if problem.device.pairs and problem.routed else None
    is_plain = all(set(term.values()) <= set("XYZ") for term in contract.terms)
    paulis, prices = read if is_plain else None, _tree_prices(problem)
    grown = is_from_zero and regrown(exact, regions, contract, paulis, coupling, prices)
    if grown and (grown.form.count(2) < exact.count(2) or grown.form.depth(2) < exact.depth(2)):
        steps.append(grown.form)
        places = grown.places
    trim, last = Trim(Counter(), (), is_regrown=len(steps) > 2), steps[-1]
    proof = [checks.same_outcomes(graph, *pair, contract) for pair in pairwise(steps)]
    proof = proof if contract.reads != "operator" else []
    if contract.budget:
        loss = problem.device.calibration.typical_pair_loss or inf
        rough, spent, rotations = approximated(last, contract.budget, loss)
        trim, last = trim._replace(spent=spent, rotations=rotations), straightened(rough)
        if rotations:
            proof.insert(0, partial(verify_approximation, steps[-1], rough, spent))
    light = is_from_zero and not trim.is_regrown and lightened(last, coupling and coupling.hops)
    if light:
        proof.append(checks.same_outcomes(graph, last, light, contract))
        last = light
    elif not (trim.is_regrown or start.origin.trim) and len(last) >= len(form):
        return None
    proof.append(checks.same_operator(graph, form, start.relocation))
    trim = trim._replace(saved=Counter(trimming=form.count(2) - last.count(2)), checks=tuple(proof))
    placement = start.placement.after(Relocation(places, places)) if places else start.placement
    last = last.relabelled(places) if places else last
    graph = with_tape(graph, FormRewriter(problem.cost, Run(0)).lowered(last, graph))
    trim = trim.after(start.origin.trim)
    name = f"{start.origin.name}, trimmed" if start.origin.trim else "trimmed"
    return replace(start.origin, name=name, graph=graph, placement=placement, trim=trim)


def _tree_prices(problem: Problem) -> TreePrices:
    calibration = problem.device.calibration
    losses = calibration.qubit_losses("measure", problem.size) * problem.contract.is_partly_read
    excess = np.maximum(losses - np.median(losses), 0) / (calibration.typical_pair_loss or inf)
    return TreePrices(problem.cost.wait_price, (READOUT_SHARE * excess).tolist())
