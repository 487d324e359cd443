"""Candidates for circuits of two-qubit interactions, such as Trotter steps, QAOA and a QFT."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.device import lifted
from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.pauli import block_sizes, straightened
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS
from qiskit_portmatch.places import CouplingGraph, Routed
from qiskit_portmatch.routing import (
    Interactions,
    Layers,
    Repeat,
    SwapLayers,
    SwapRouting,
    annealed,
    commuting_layers,
    laddered,
    repeat_in,
    round_a_core,
    twined,
)
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Candidate, Problem
from qiskit_portmatch.stages._frame_routing import (
    FAR_AHEAD,
    credited,
    frame_routings,
    most_gates,
    suits,
)
from qiskit_portmatch.stages._unplaced import unrouted

MOST_LONE_GATES = 0.25  # the share of the blocks that are a single gate
DENSE_SHARE, LEAST_DENSE_QUBITS = 0.55, 10
STEP_SWEEPS = 0.4  # against the final search's
LEAST_TIGHT_GATES, TIGHT_SHARE = 100, 0.4
FULL_SEARCH_STEPS = 4  # more steps than these get no more search in all
# Below this many gates the frame router is quick, and its drift often beats a repeated routing.
LEAST_GATES_TO_REPEAT = 600


class TwoBody(NamedTuple):
    candidate: Candidate
    interactions: Interactions
    repeat: Repeat | None
    layers: Layers | None

    @property
    def steps(self) -> int:
        return self.layers.steps if self.layers else self.repeat.steps if self.repeat else 1


class _SwapTrial(NamedTuple):
    interactions: Interactions
    repeat: Repeat | None  # None to route freely
    coupling: CouplingGraph
    annealing_steps: int
    work: float
    step_sweeps: float


def two_body(problem: Problem) -> Iterator[TwoBody]:
    """The unrouted circuit, if most of its gates come in blocks on a pair of qubits."""
    is_wanted = problem.needed_swaps or problem.contract.is_forced
    if not (is_wanted and problem.routed and problem.contract.moves_end):
        return
    for candidate in problem.made_by(unrouted)[:1]:
        form, inner = candidate.tape, candidate.origin.inner_pairs
        has_wide_regions = candidate.origin.is_pinned or any(o != [(0, 1)] for o in inner.values())
        if suits(form, problem) and not has_wide_regions and _is_in_blocks(form):
            with problem.run.timing("conversion"):
                found = Interactions(form, inner)
                body = TwoBody(candidate, found, repeat_in(found), commuting_layers(found))
            yield body


def tight_form(problem: Problem) -> Iterator[PauliForm]:
    """Of a long circuit that was laid out for the map, in blocks or between layers of rotations.

    No router beats that, and rewriting seldom does more than Qiskit's resynthesis of each block.
    """
    is_plain = (
        problem.goal is None and problem.options.rules is None and not problem.contract.is_forced
    )
    fits = problem.device.pairs is not None and not problem.needed_swaps
    is_long = problem.spending.skips_unlikely and problem.stock_gates >= LEAST_TIGHT_GATES
    if not (is_plain and fits and is_long and problem.routed) or problem.routed.inner_pairs:
        return
    form = straightened(lifted(problem.routed.tape))
    rotations = sum(map(form.kinds().count, ROTATION_KINDS.values()))
    if problem.referee.seems_dead(problem.routed.tape):
        return
    if _is_in_blocks(form) or rotations > 2 * form.count(2):
        yield form


def search_share(problem: Problem) -> float:
    """Of the usual search of the whole circuit, since one step has had a search of its own."""
    if problem.made_by(tight_form):
        return TIGHT_SHARE
    steps = max((body.steps for body in problem.made_by(two_body)), default=1)
    return 0.0 if problem.cost.keeps_layers and steps > 1 else min(1.0, FULL_SEARCH_STEPS / steps)


def replaces_sabre(problem: Problem) -> bool:
    if not problem.spending.skips_unlikely:
        return False
    return bool(problem.made_by(by_swap_router)) or _has_a_twine(problem)


def replaces_frames(problem: Problem) -> bool:
    """Whether the frame router is unlikely to do better with the whole circuit."""
    if not problem.spending.skips_unlikely:
        return False
    if problem.made_by(tight_form):
        return True
    is_long = problem.stock_gates >= LEAST_GATES_TO_REPEAT
    is_repeated = is_long and any(body.steps > 1 for body in problem.made_by(two_body))
    is_routed = is_repeated and (problem.made_by(by_swap_router) or problem.made_by(by_layers))
    return bool(is_routed) or _has_a_twine(problem)


def by_swap_router(problem: Problem) -> Iterator[Candidate]:
    spending, cost = problem.spending, problem.cost
    for body in problem.made_by(two_body):
        if spending.skips_unlikely and _is_for_a_twine(body, problem):
            return
        steps = spending.annealing_steps * problem.contract.moves_start
        tasks = len(body.interactions.all) * min(1, FULL_SEARCH_STEPS / body.steps)
        work = spending.swap_router_work * (tasks + 30)
        is_long = body.steps > FULL_SEARCH_STEPS
        sweeps = STEP_SWEEPS * spending.sweeps * (is_long and not cost.keeps_layers)
        free = _SwapTrial(body.interactions, None, problem.coupling, steps, work, sweeps)
        trials = [free, free._replace(repeat=body.repeat)] * (spending.router_trials // 2)
        trials += trials[-1:] * (body.steps > 3 * FULL_SEARCH_STEPS)
        for number, (trial, result) in enumerate(
            zip(trials, problem.run.map(_swap_routed, trials, cost), strict=True)
        ):
            name = "swap router, one step for all" if trial.repeat else "swap router"
            if result and result[0]:
                name += f" {number + 1}" * (number > bool(trial.repeat))
                yield _credited(body, name, result[0], problem, "swaps")


def by_layers(problem: Problem) -> Iterator[Candidate]:
    """The best routings of one commuting layer, each used for every step."""
    run, cost = problem.run, problem.cost
    for body in problem.made_by(two_body):
        if body.layers is None:
            return
        forms, steps = FormRewriter(cost, run.branch()), body.layers.steps
        found = sorted(
            _layer_routings(body.layers, body.candidate, problem),
            key=lambda entry: cost.score(forms.lowered(entry[1].form)),
        )[: problem.spending.finalists + cost.keeps_layers]
        # What windows gain on one layer, every step gains.
        sweeps = problem.spending.sweeps * (steps > 1 and not cost.keeps_layers)
        results = run.map(_polished, [routed.form for _, routed in found], cost, sweeps)
        for number, ((name, routed), result) in enumerate(zip(found, results, strict=True)):
            with run.timing("conversion"):
                whole = body.layers.by(routed._replace(form=result[0]) if result else routed)
            name += ", mirrored" * (steps > 1) + f" {number + 1}" * bool(number)
            yield _credited(body, name, whole, problem, "frames")


def _layer_routings(
    layers: Layers, candidate: Candidate, problem: Problem
) -> Iterator[tuple[str, Routed]]:
    run, spending, coupling, template = (
        problem.run,
        problem.spending,
        problem.coupling,
        layers.template(),
    )
    gates = problem.routed.tape.count(2) if problem.routed else 0
    busy = [wire for wire in candidate.tape.used_wires() if wire < coupling.size]
    steps, keeps_layers = (
        spending.annealing_steps * problem.contract.moves_start,
        problem.cost.keeps_layers,
    )
    most = most_gates(gates, problem) / layers.steps
    with run.timing("swaps"):
        networks = SwapLayers(coupling, steps, keeps_layers, most, run.next_seed(), run.is_late)
        swept = list(networks.routings(Interactions(template, {}), busy))
    yield from (("swap layers", routed) for routed in swept)
    if layers.steps == 1:  # the other routers take it as it is
        return
    with run.timing("frames"):
        dense = twined(template, coupling, problem.contract, most)
    if dense:
        yield "twine", dense
    if not (dense and spending.skips_unlikely and dense.form.count(2) < most / FAR_AHEAD):
        work = spending.router_work * (gates * min(1, FULL_SEARCH_STEPS / layers.steps) + 100)
        for routed in frame_routings(template, candidate, coupling, work, most, 1.0, problem):
            yield "frame router", routed


def by_dense_schedules(problem: Problem) -> Iterator[Candidate]:
    """For a dense part within a larger circuit, and for a band."""
    run, coupling, contract = problem.run, problem.coupling, problem.contract
    for body in problem.made_by(two_body):
        if body.layers or body.candidate.origin.inner_pairs or problem.routed is None:
            return
        most = most_gates(problem.routed.tape.count(2), problem)
        work = problem.spending.swap_router_work * len(body.interactions.all) / 8
        routing = SwapRouting(coupling, problem.cost.wait_price, work, run.next_seed(), run.is_late)
        is_all_terms = all(
            one.block and one.block.term for one in body.interactions.all if one.needs_edge
        )
        for name, schedule in ("twine", twined), ("ladders", laddered):
            on_the_line = partial(schedule, coupling=coupling, contract=contract, most_gates=most)
            with run.timing("frames"):
                found = [round_a_core(body.interactions, on_the_line, routing)]
                found += [on_the_line(body.candidate.tape)] if is_all_terms else []
            routed = min(filter(None, found), key=lambda one: one.form.count(2), default=None)
            is_unmoved = routed and list(routed.relocation.starts) == list(range(coupling.size))
            if routed and (contract.moves_start or is_unmoved):
                yield _credited(body, name, routed, problem, "frames")


def _credited(body: TwoBody, name: str, routed: Routed, problem: Problem, router: str) -> Candidate:
    gates = problem.routed.tape.count(2) if problem.routed else 0
    return credited(body.candidate, name, routed, gates, router)


def _is_for_a_twine(body: TwoBody, problem: Problem) -> bool:
    """Whether so many pairs meet that swaps cannot match a dense schedule."""
    pairs = set(body.interactions.pairs())
    size = len(set().union(*pairs))
    if size < LEAST_DENSE_QUBITS or len(pairs) < DENSE_SHARE * size * (size - 1) / 2:
        return False
    return bool(body.layers and problem.contract.moves_start) or _has_a_twine(problem)


def _has_a_twine(problem: Problem) -> bool:
    return any(one.name.endswith("twine") for one in problem.made_by(by_dense_schedules))


def _is_in_blocks(form: PauliForm) -> bool:
    sizes = block_sizes(form)
    return sizes.count(1) <= MOST_LONE_GATES * len(sizes)


def _swap_routed(run: Run, trial: _SwapTrial, cost: Cost) -> Routed | None:
    source, repeat, coupling = trial.interactions, trial.repeat, trial.coupling
    starts: list[int] | None = list(range(coupling.size))
    if trial.annealing_steps:
        with run.timing("placement"):
            pairs, wires = source.pairs(), source.form.used_wires()
            starts = annealed(
                pairs, wires, coupling, trial.annealing_steps, run.next_seed(), run.is_late
            )
    if starts is None:
        return None
    routing = SwapRouting(coupling, cost.wait_price, trial.work, run.next_seed(), run.is_late)
    with run.timing("swaps"):
        if repeat is None:
            return routing.freely(source, starts, bool(trial.annealing_steps))
        rewrite = partial(_polished, run, cost=cost.guide, sweeps=trial.step_sweeps)
        moves_start = bool(trial.annealing_steps)
        return routing.step_by_step(
            source, repeat, starts, moves_start, rewrite if trial.step_sweeps else None
        )


def _polished(run: Run, form: PauliForm, cost: Cost, sweeps: float) -> PauliForm:
    return FormRewriter(cost, run).windowed(form, sweeps, merges=False) if sweeps else form
