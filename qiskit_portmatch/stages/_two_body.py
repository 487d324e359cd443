"""Candidates for circuits of two-qubit interactions, such as Trotter steps, QAOA and a QFT."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.routing import (
    CouplingGraph,
    Interactions,
    Layers,
    Repeat,
    Routed,
    SwapRouting,
    annealed,
    commuting_layers,
    laddered,
    repeat_in,
    round_a_core,
    swept,
    twined,
)
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Candidate, Problem
from qiskit_portmatch.stages._frame_routing import credited, frame_routings, most_gates, suits
from qiskit_portmatch.stages._unplaced import unrouted

LEAST_BLOCK = 1.6  # two-qubit gates in an average block
FULL_SEARCH_STEPS = 5  # more steps than these get no more search in all
MOST_DRIFTING_STEPS = 24  # past these a brief search does not route freely
LAYER_SWEEPS = 2.0  # against the final search's
KEPT_LAYER_ROUTINGS = 2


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
    wait_price: float
    work: float


def two_body(problem: Problem) -> Iterator[TwoBody]:
    """The unrouted circuit, if most of its gates come in blocks on a pair of qubits."""
    is_wanted = problem.needed_swaps or problem.contract.is_forced
    if not (is_wanted and problem.routed and problem.contract.moves_end):
        return
    for candidate in problem.made_by(unrouted)[:1]:
        form, inner = candidate.tape, candidate.origin.inner_pairs
        has_wide_regions = candidate.origin.is_pinned or any(o != [(0, 1)] for o in inner.values())
        if suits(form, problem) and not has_wide_regions and _mean_block(form) >= LEAST_BLOCK:
            with problem.run.timing("conversion"):
                found = Interactions(form, inner)
                body = TwoBody(candidate, found, repeat_in(found), commuting_layers(found))
            yield body


def search_share(problem: Problem) -> float:
    """Of the usual search of the whole circuit, since one step has had a search of its own."""
    steps = [body.steps for body in problem.made_by(two_body)]
    return min(1.0, FULL_SEARCH_STEPS / max(steps, default=1))


def may_drift(problem: Problem) -> bool:
    """Whether the whole circuit is worth routing without regard to its steps."""
    steps = max((body.steps for body in problem.made_by(two_body)), default=1)
    return steps <= MOST_DRIFTING_STEPS or not problem.spending.skips_unlikely


def by_swap_router(problem: Problem) -> Iterator[Candidate]:
    spending, cost = problem.spending, problem.cost
    for body in problem.made_by(two_body):
        steps = spending.annealing_steps * problem.contract.moves_start
        work = spending.swap_router_work * (len(body.interactions.all) * search_share(problem) + 30)
        free = _SwapTrial(body.interactions, None, problem.coupling, steps, cost.wait_price, work)
        trials = [free, free._replace(repeat=body.repeat)] * (spending.router_trials // 2)
        for number, (trial, result) in enumerate(
            zip(trials, problem.run.map(_swap_routed, trials), strict=True)
        ):
            name = "swap router, one step for all" if trial.repeat else "swap router"
            if result and result[0]:
                name += f" {number + 1}" * (number > bool(trial.repeat))
                yield _credited(body, name, result[0], problem, "swaps")


def by_layers(problem: Problem) -> Iterator[Candidate]:
    """The best routings of one commuting layer, each used for every step."""
    run, spending, coupling = problem.run, problem.spending, problem.coupling
    for body in problem.made_by(two_body):
        if body.layers is None or problem.routed is None:
            return
        template, count = body.layers.template(), body.layers.steps
        busy = [wire for wire in body.candidate.tape.used_wires() if wire < coupling.size]
        steps = spending.annealing_steps * problem.contract.moves_start
        with run.timing("swaps"):
            line = swept(
                Interactions(template, {}), busy, coupling, steps, run.next_seed(), run.is_late
            )
        gates, found = problem.routed.tape.count(2), [("swap layers", line)]
        if count > 1:
            most = most_gates(gates, problem) / count
            work = spending.router_work * (gates * search_share(problem) + 100)
            with run.timing("frames"):
                found += [("twine", twined(template, coupling, problem.contract, most))]
            framed = frame_routings(template, body.candidate, coupling, work, most, 1.0, problem)
            found += [("frame router", routed) for routed in framed]
        routings = [
            (name, one) for name, one in found if one and one.form.count(2) * count < 1.5 * gates
        ]
        sweeps = LAYER_SWEEPS * spending.sweeps * (count > 1)
        jobs = [(one.form, sweeps * (name != "swap layers")) for name, one in routings]
        ranked = [
            (result[0][0], name, one._replace(form=result[0][1]))
            for (name, one), result in zip(
                routings, run.map(_polished, jobs, problem.cost), strict=True
            )
            if result
        ]
        ranked.sort(key=lambda entry: entry[0])
        for number, (_, name, one) in enumerate(ranked[:KEPT_LAYER_ROUTINGS]):
            with run.timing("conversion"):
                routed = body.layers.by(one)
            name += ", mirrored" * (count > 1) + f" {number + 1}" * bool(number)
            yield _credited(body, name, routed, problem, "frames")


def by_dense_schedules(problem: Problem) -> Iterator[Candidate]:
    """For a dense part within a larger circuit, and for a band."""
    run, coupling, contract = problem.run, problem.coupling, problem.contract
    for body in problem.made_by(two_body):
        if body.layers or body.candidate.origin.inner_pairs or problem.routed is None:
            return
        most = most_gates(problem.routed.tape.count(2), problem)
        work = problem.spending.swap_router_work * len(body.interactions.all) / 8
        routing = SwapRouting(coupling, problem.cost.wait_price, work, run.next_seed(), run.is_late)
        is_all_core = all(
            one.block and one.block.term for one in body.interactions.all if one.needs_edge
        )
        for name, schedule in ("twine", twined), ("ladders", laddered):
            on_the_line = partial(schedule, coupling=coupling, contract=contract, most_gates=most)
            with run.timing("frames"):
                if is_all_core:  # the frame router's own generator tries the twine
                    routed = None if schedule is twined else on_the_line(body.candidate.tape)
                else:
                    routed = round_a_core(body.interactions, on_the_line, routing)
            is_unmoved = routed and list(routed.relocation.starts) == list(range(coupling.size))
            if routed and (contract.moves_start or is_unmoved):
                yield _credited(body, name, routed, problem, "frames")


def _credited(body: TwoBody, name: str, routed: Routed, problem: Problem, router: str) -> Candidate:
    gates = problem.routed.tape.count(2) if problem.routed else 0
    return credited(body.candidate, name, routed, gates, router)


def _mean_block(form: PauliForm) -> float:
    partners: dict[int, int] = {}
    pairs, blocks = form.pairs(), 0
    for first, second in pairs:
        blocks += partners.get(first) != second or partners.get(second) != first
        partners[first], partners[second] = second, first
    return len(pairs) / max(blocks, 1)


def _swap_routed(run: Run, trial: _SwapTrial) -> Routed | None:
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
    routing = SwapRouting(coupling, trial.wait_price, trial.work, run.next_seed(), run.is_late)
    with run.timing("swaps"):
        if repeat is None:
            return routing.freely(source, starts, bool(trial.annealing_steps), False)
        return routing.step_by_step(source, repeat, starts, bool(trial.annealing_steps))


def _polished(
    run: Run, job: tuple[PauliForm, float], cost: Cost
) -> tuple[tuple[float, ...], PauliForm]:
    """With its score."""
    forms, (form, sweeps) = FormRewriter(cost, run), job
    if sweeps:
        form = forms.windowed(form, sweeps, merges=False)
    return cost.score(forms.lowered(form)), form
