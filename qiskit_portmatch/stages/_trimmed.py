"""The problem that is left when the contract asks for less than the operator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import inf

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import Cost, TwoQubitCost
from qiskit_portmatch.device import Device, lifted, liftings
from qiskit_portmatch.graph import PauliForm, PortGraph, Vocabulary, with_tape
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.routing import Relocation
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Candidate, Origin, Problem, Trim
from qiskit_portmatch.stages._unplaced import unrouted
from qiskit_portmatch.trimming import AXES, approximated, from_zero, regrown, within_the_cone
from qiskit_portmatch.verification import (
    Verification,
    together,
    verify_approximation,
    verify_moved,
    verify_trimmed,
)

# Of the two-qubit gates: with more gone only the rest is compiled, and with less only the whole.
CLEAR_GAIN, LEAST_GAIN = 0.25, 0.01
FEW_GATES = 200
# With no rotation among its gates, lowering joins no Clifford to one.
_CLIFFORD_T = frozenset(("h", "s", "sdg", "x", "y", "z", "t", "tdg", "cx"))
_PLAINLY = TwoQubitCost(Device(_CLIFFORD_T, _CLIFFORD_T))


def problems_under_the_contract(whole: Problem) -> Iterator[Problem]:
    """So that the result is no worse than the operator's, both are solved if they are close."""
    if whole.goal is None:
        yield whole
        return
    free = replace(whole.again(whole.options, whole.run), contract=whole.goal)
    with whole.run.timing("trimming"):
        gain, trimmed = _trimmed_problem(free)
    is_small = all(one.tape.count(2) < FEW_GATES for one in (whole.routed, whole.source) if one)
    if trimmed is None or gain < CLEAR_GAIN or is_small:
        yield whole
    if trimmed and (gain >= LEAST_GAIN or is_small):
        yield trimmed


def _trimmed_problem(problem: Problem) -> tuple[float, Problem | None]:
    """With the share of the gates that went."""
    routed, starts = problem.routed, problem.made_by(unrouted)[:1]
    if routed and not (starts and (problem.needed_swaps or problem.device.pairs is None)):
        kinds = liftings(routed.tape, problem.device.names)[-1]
        form = FormRewriter(problem.cost, problem.run.branch()).merged(lifted(routed.tape, kinds))
        starts = [routed.then("", form)]
    if not starts or (origin := _trimmed(starts[0], problem)) is None:
        return 0.0, None
    assert origin.trim
    gain = origin.trim.saved / max(starts[0].tape.count(2), 1)
    is_placed = routed is not None
    if problem.device.pairs is not None and problem.needed_swaps:
        is_placed &= not origin.inner_pairs and problem.cost.form_prices.couples_all(origin.tape)
    again = problem.again(problem.options, problem.run)
    if is_placed:
        gain = max(gain, CLEAR_GAIN * origin.trim.is_regrown)
        return gain, replace(again, routed=origin, routed_dag=None, source=None, needed_swaps=False)
    if routed and not problem.contract.moves_end:
        return 0.0, None
    return gain, replace(again, source=origin, takes_only_the_source=True)


def _trimmed(start: Candidate, problem: Problem) -> Origin | None:
    """None if nothing can go."""
    contract, regions, ends = problem.contract, start.origin.regions, start.placement.ends
    form = exact = straightened(start.tape)
    read = [
        pauli
        for term in contract.terms
        for pauli in _paulis_of({ends[qubit]: letter for qubit, letter in term.items()})
    ]
    is_partly_read = contract.reads in ("bits", "observables")
    if contract.reads != "operator":
        exact = within_the_cone(exact, regions, read) if is_partly_read else exact
        exact = from_zero(exact, regions, contract.starts_at_zero)
        exact = within_the_cone(exact, regions, read) if is_partly_read else exact
    stages, places, grown = [form, exact], list[int](), None
    if contract.starts_at_zero and contract.reads != "operator":
        is_plain = all(set(term.values()) <= set("XYZ") for term in contract.terms)
        coupling = problem.coupling if problem.device.pairs and problem.routed else None
        paulis, wait_price = read if is_plain else None, problem.cost.wait_price
        grown = regrown(exact, regions, contract, paulis, coupling, wait_price)
    if grown and (grown.form.count(2) < exact.count(2) or grown.form.depth(2) < exact.depth(2)):
        stages.append(grown.form)
        places = grown.places
    rough = None
    if contract.budget:
        loss = problem.device.calibration.typical_pair_loss or inf
        rough = approximated(stages[-1], contract.budget, loss, contract.reads != "operator")
    last = rough.form if rough else stages[-1]
    if len(stages) == 2 and len(last) >= len(form):
        return None
    check = partial(_verified, start, stages, last, problem)
    saved, is_regrown = form.count(2) - last.count(2), len(stages) > 2
    trim = Trim(saved, is_regrown, *(rough[1:] if rough else (0.0, 0)), check)
    placement = start.placement.after(Relocation(places, places)) if places else start.placement
    graph = _as_a_graph(last.relabelled(places) if places else last, start, problem.cost)
    return replace(start.origin, name="trimmed", graph=graph, placement=placement, trim=trim)


def _paulis_of(term: dict[int, str]) -> list[dict[int, int]]:
    """A projector reads its own qubit apart from the rest."""
    projectors = [{w: AXES[letter]} for w, letter in term.items() if letter not in "XYZ"]
    return [*projectors, {wire: AXES[letter] for wire, letter in term.items() if letter in "XYZ"}]


def _as_a_graph(form: PauliForm, start: Candidate, cost: Cost) -> PortGraph:
    graph = start.origin.graph
    return with_tape(graph, FormRewriter(cost, Run(0)).lowered(form, graph))


def _verified(
    start: Candidate, stages: Sequence[PauliForm], last: PauliForm, problem: Problem, run: Run
) -> Verification:
    """Step by step, from the circuit that was trimmed."""
    graphs, contract = [_as_a_graph(form, start, _PLAINLY) for form in stages], problem.contract
    answers = [verify_moved(start.origin.graph, graphs[0], start.relocation, Vocabulary(), run)]
    if contract.reads != "operator":
        terms = [{start.placement.ends[q]: a for q, a in term.items()} for term in contract.terms]
        on_wires: Contract = replace(contract, terms=tuple(terms))
        steps = pairwise(graph.to_circuit() for graph in graphs)
        answers[:0] = [verify_trimmed(*pair, on_wires, run) for pair in steps]
    if last is not stages[-1]:
        whole, rest = graphs[-1].to_circuit(), _as_a_graph(last, start, _PLAINLY).to_circuit()
        answers[:0] = [verify_approximation(whole, rest, contract.budget, run)]
    return together(answers)
