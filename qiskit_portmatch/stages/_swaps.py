"""The candidates that Sabre routes with swaps."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit.circuit import BoxOp
from qiskit.converters import dag_to_circuit

from qiskit_portmatch.device import joined_width, placed_instructions
from qiskit_portmatch.graph import PortGraph, Tape, opaque_nodes
from qiskit_portmatch.linear import BlockOptions
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.routing import Placement, Routed, Terrain, laid_out, sabre_routed, with_swaps
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Brief, Candidate, Origin
from qiskit_portmatch.stages._state import relabelled
from qiskit_portmatch.stages._unplaced import (
    ROWCOL_EFFORT_BY_LEVEL,
    is_mostly_linear,
    shortened,
    unrouted,
    with_rowcol,
)

SABRE_TRIALS_BY_LEVEL = {1: 2, 2: 4, 3: 16}
SABRE_LEEWAY_BY_LEVEL = {1: 0.0, 2: 1.25, 3: 1.5}
SABRE_RUNS_BY_LEVEL = {1: 1, 2: 1, 3: 2}
SABRE_LEADERS = 2
# Routings of larger circuits differ little, and take long.
MOST_ROUTED_GATES = 200_000


def by_sabre(brief: Brief) -> Iterator[Candidate]:
    """Each form is routed once, and those that do best again."""
    if not _may_route(brief) or _holds_a_routing(brief) or _is_outclassed(brief):
        return
    entries = brief.made_by(shortened) + brief.made_by(unrouted)
    if not entries:
        return
    most = max(1, MOST_ROUTED_GATES // max(len(entries[0].tape), 1))
    firsts = list(_sabre_routings(entries[:most], brief))
    yield from (candidate.then("Sabre", *routed) for candidate, routed in firsts)
    firsts.sort(key=lambda first: first[1].tape.count(2))
    runs = max(SABRE_RUNS_BY_LEVEL[brief.level], brief.options.seeds // 2)
    again = [candidate for candidate, _ in firsts[:SABRE_LEADERS]] * (runs - 1)
    for number, (candidate, routed) in enumerate(
        _sabre_routings(again[: most - len(firsts)], brief)
    ):
        yield candidate.then(f"Sabre {number + 2}", *routed)


def _sabre_routings(entries: list[Candidate], brief: Brief) -> Iterator[tuple[Candidate, Routed]]:
    jobs = []
    for number, candidate in enumerate(entries):
        nodes = enumerate(opaque_nodes(candidate.graph))
        joining = {tag for tag, node in nodes if joined_width(node) == 2}
        # Even a late run routes one, since it may be the only way round a dead edge.
        jobs.append((candidate.tape, joining, number == 0))
    settings = brief.terrain, brief.freedoms.moves_start, SABRE_TRIALS_BY_LEVEL[brief.level]
    for candidate, result in zip(entries, brief.run.map(_sabre_job, jobs, *settings), strict=True):
        if result is not None and result[0] is not None:
            yield candidate, result[0]


def _sabre_job(
    run: Run, job: tuple[Tape, set[int], bool], terrain: Terrain, moves_start: bool, trials: int
) -> Routed | None:
    form, joining, is_needed = job
    if run.is_late() and not is_needed:
        return None
    with run.timing("sabre"):
        return sabre_routed(form, joining, terrain, moves_start, trials, run.next_seed())


def by_rowcol(brief: Brief) -> Iterator[Candidate]:
    """Sabre's first routing, with its linear blocks resynthesised on the map."""
    for candidate in brief.made_by(by_sabre)[:1]:
        if is_mostly_linear(brief.made_by(unrouted)[0].tape):
            nodes = enumerate(opaque_nodes(candidate.graph))
            options = BlockOptions(
                brief.terrain.graph,
                3 * ROWCOL_EFFORT_BY_LEVEL[brief.level],
                brief.run.next_seed(),
                is_pauli_form=True,
                frees_outputs="last",
                frees_inputs=brief.freedoms.moves_start,
                movable={tag for tag, node in nodes if not joined_width(node)},
            )
            yield from with_rowcol(candidate.then("", straightened(candidate.tape)), options, brief)


def round_dead_edges(brief: Brief) -> Iterator[Candidate]:
    """Wide control flow cannot be unrouted, but Sabre can route all of it again, swaps and all."""
    if not (_may_route(brief) and _holds_a_routing(brief) and brief.routed and brief.routed_dag):
        return
    dag, terrain, seed = brief.routed_dag, brief.terrain, brief.run.next_seed()
    steps = list(placed_instructions(dag_to_circuit(dag), range(brief.size)))
    gates = [on for step, on in steps if not (step.is_directive() or step.is_control_flow())]
    pairs = [(on[0], on[1]) for on in gates if len(on) == 2]
    busy = {qubit for on in gates for qubit in on}
    is_live = busy.issubset(terrain.qubits) and all(terrain.graph.has_edge(*on) for on in pairs)
    if is_live or any(len(on) > 2 for on in gates) or any(step.name == "box" for step, _ in steps):
        return
    groups = [on for step, on in steps if len(on) > 1 and not step.is_directive()]
    starts: list[int] | None = list(range(brief.size))
    if brief.freedoms.moves_start:
        ties = [(on[0], qubit) for on in groups for qubit in on[1:]]
        starts = laid_out(pairs + ties, busy, terrain, SABRE_TRIALS_BY_LEVEL[brief.level], seed)
    if starts is not None and terrain.joins([starts[qubit] for qubit in on] for on in groups):
        with brief.run.timing("sabre"):
            dag, ends = with_swaps(relabelled(dag, starts), terrain, 1, seed)
        placement = brief.routed.placement.then(Placement(starts, [ends[q] for q in starts]))
        yield Origin("Sabre on live edges", PortGraph.from_dag(dag), placement).candidate()


def _is_outclassed(brief: Brief) -> bool:
    """Whether another routing by Sabre would be too like Qiskit's to catch up."""
    own = brief.forecasts.get(brief.routed.name) if brief.routed and brief.is_thrifty else None
    best = min((one.gates for one in brief.forecasts.values() if not one.is_dead), default=None)
    return bool(own and best and own.gates > SABRE_LEEWAY_BY_LEVEL[brief.level] * best)


def _may_route(brief: Brief) -> bool:
    return brief.device.pairs is not None and brief.freedoms.moves_end


def _holds_a_routing(brief: Brief) -> bool:
    """Whether some opaque operation needs more of the map than one edge, or is a box on one."""
    origins = filter(None, (brief.routed, brief.source))
    return any(
        width > 2 or (width and isinstance(node.op, BoxOp))
        for origin in origins
        for node in opaque_nodes(origin.graph)
        for width in [joined_width(node)]
    )
