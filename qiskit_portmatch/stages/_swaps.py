"""The candidates that Sabre routes with swaps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from qiskit.converters import dag_to_circuit

from qiskit_portmatch.device import placed_instructions
from qiskit_portmatch.graph import PauliForm, gate_kinds, graph_to_rewrite
from qiskit_portmatch.linear import BlockOptions
from qiskit_portmatch.pauli import axis_of, straightened
from qiskit_portmatch.places import CouplingGraph, Relocation, Routed, composed
from qiskit_portmatch.routing import InnerPairs, laid_out, sabre_routed, with_swaps
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Candidate, Origin, Problem
from qiskit_portmatch.stages._state import relabelled
from qiskit_portmatch.stages._two_body import replaces_sabre
from qiskit_portmatch.stages._unplaced import (
    is_mostly_linear,
    shortened,
    unrouted,
    with_rowcol,
)

SABRE_LEADERS = 2
_CONTROLLED = range(gate_kinds.FIRST_CONTROLLED, gate_kinds.END_CONTROLLED)
DENSE = 2.5  # two-qubit gates a qubit, from where RowCol may beat any router
# Routings of larger circuits differ little, and take long.
MOST_ROUTED_GATES = 200_000


def by_sabre(problem: Problem) -> Iterator[Candidate]:
    """Each form is routed once, and those that do best again."""
    if not _may_route(problem) or _is_outclassed(problem):
        return
    if replaces_sabre(problem) and not _is_best_but_dead(problem):
        return
    entries = problem.made_by(shortened) + problem.made_by(unrouted)
    if not entries:
        return
    most = max(1, MOST_ROUTED_GATES // max(len(entries[0].tape), 1))
    firsts = list(_sabre_routings(entries[:most], problem))
    yield from (candidate.then("Sabre", *routed) for candidate, routed in firsts)
    firsts.sort(key=lambda first: first[1].form.count(2))
    again = [candidate for candidate, _ in firsts[:SABRE_LEADERS]] * (
        problem.spending.sabre_runs - 1
    )
    for number, (candidate, routed) in enumerate(
        _sabre_routings(again[: most - len(firsts)], problem)
    ):
        yield candidate.then(f"Sabre {number + 2}", *routed)


def _sabre_routings(
    entries: list[Candidate], problem: Problem
) -> Iterator[tuple[Candidate, Routed]]:
    # Even a late run routes one, since it may be the only way round a dead edge.
    jobs = [(one.tape, one.origin.inner_pairs, one is entries[0]) for one in entries]
    settings = problem.coupling, problem.contract.moves_start, problem.spending.sabre_trials
    for candidate, result in zip(
        entries, problem.run.map(_sabre_job, jobs, *settings), strict=True
    ):
        if result is not None and result[0] is not None:
            yield candidate, result[0]


def _sabre_job(
    run: Run,
    job: tuple[PauliForm, InnerPairs, bool],
    coupling: CouplingGraph,
    moves_start: bool,
    trials: int,
) -> Routed | None:
    form, inner, is_needed = job
    if run.is_late() and not is_needed:
        return None
    with run.timing("sabre"):
        return sabre_routed(form, inner, coupling, moves_start, trials, run.next_seed())


def by_rowcol(problem: Problem) -> Iterator[Candidate]:
    """Routed before any rewriting, since windows would cut its linear blocks to pieces."""
    if not _may_route(problem):
        return
    entries = [one for one in problem.made_by(unrouted)[:1] if is_mostly_linear(one.tape)]
    if problem.spending.skips_unlikely:
        entries = [one for one in entries if _is_one_dense_block(one.tape)]
    for candidate, routed in _sabre_routings(entries, problem):
        regions = enumerate(candidate.origin.regions)
        options = BlockOptions(
            graph=problem.coupling.graph,
            effort=3 * problem.spending.rowcol_effort,
            seed=problem.run.next_seed(),
            is_pauli_form=True,
            frees_outputs="last",
            frees_inputs=problem.contract.moves_start,
            movable={tag for tag, region in regions if not region.needs_edges},
        )
        swapped = candidate.then("Sabre", straightened(routed.form), routed.relocation)
        yield from with_rowcol(swapped, options, problem)


def _is_one_dense_block(form: PauliForm) -> bool:
    """In a linear block each wire has one axis as a control, and one other as a target."""
    axes = defaultdict(set)
    for kind, wires, _ in form.records():
        for side, wire in enumerate(wires if kind in _CONTROLLED else ()):
            axes[wire].add(axis_of(kind, side))
    mixed = sum(len(own) > 2 for own in axes.values())
    return form.count(2) > DENSE * len(axes) and 2 * mixed < len(axes)


def round_dead_edges(problem: Problem) -> Iterator[Origin]:
    """A wide body may fit nowhere among the live edges, but Sabre can route within it too."""
    if not (
        _may_route(problem) and _holds_a_routing(problem) and problem.routed and problem.routed_dag
    ):
        return
    dag, coupling, seed = problem.routed_dag, problem.coupling, problem.run.next_seed()
    steps = list(placed_instructions(dag_to_circuit(dag), range(problem.size)))
    gates = [on for step, on in steps if not (step.is_directive() or step.is_control_flow())]
    pairs = [(on[0], on[1]) for on in gates if len(on) == 2]
    busy = {qubit for on in gates for qubit in on}
    is_live = busy.issubset(coupling.qubits) and all(coupling.graph.has_edge(*on) for on in pairs)
    if is_live or any(len(on) > 2 for on in gates) or any(step.name == "box" for step, _ in steps):
        return
    groups = [on for step, on in steps if len(on) > 1 and not step.is_directive()]
    starts: list[int] | None = list(range(problem.size))
    if problem.contract.moves_start:
        ties = [(on[0], qubit) for on in groups for qubit in on[1:]]
        starts = laid_out(pairs + ties, busy, coupling, problem.spending.sabre_trials, seed)
    if starts is not None and coupling.joins([starts[qubit] for qubit in on] for on in groups):
        with problem.run.timing("sabre"):
            dag, ends = with_swaps(relabelled(dag, starts), coupling, 1, seed)
        placement = problem.routed.placement.after(Relocation(starts, composed(starts, ends)))
        yield Origin("Sabre on live edges", graph_to_rewrite(dag), placement, problem.device)


def _is_outclassed(problem: Problem) -> bool:
    """Whether another routing by Sabre would be too like Qiskit's to catch up."""
    own = (
        problem.forecasts.get(problem.routed.name)
        if problem.routed and problem.spending.skips_unlikely
        else None
    )
    best = min((one.gates for one in problem.forecasts.values() if not one.is_dead), default=None)
    return bool(own and best and own.gates > problem.spending.sabre_cutoff * best)


def _is_best_but_dead(problem: Problem) -> bool:
    """Whether Qiskit's routing leads, so that one like it on live edges may win."""
    own = problem.forecasts.get(problem.routed.name) if problem.routed else None
    others = problem.forecasts.values()
    return bool(own and own.is_dead and all(own.gates <= one.gates for one in others))


def _may_route(problem: Problem) -> bool:
    is_pinned = any(origin.is_pinned for origin in (problem.routed, problem.source) if origin)
    return problem.device.pairs is not None and problem.contract.moves_end and not is_pinned


def _holds_a_routing(problem: Problem) -> bool:
    """Whether some region needs more of the map than one edge."""
    origins = filter(None, (problem.routed, problem.source))
    return any(one.needs_edges and one.width > 2 for origin in origins for one in origin.regions)
