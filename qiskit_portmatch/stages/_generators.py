"""The generators of candidates. To add one, write a function of the brief and list it below.

A generator that cannot handle an input yields nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from qiskit.circuit import BoxOp
from qiskit.converters import dag_to_circuit

from qiskit_portmatch.device import joined_width, liftings, placed_instructions
from qiskit_portmatch.graph import PortGraph, opaque_nodes
from qiskit_portmatch.linear import BlockOptions
from qiskit_portmatch.optimiser import SWEEPS_BY_LEVEL, FormRewriter
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.routing import Placement, laid_out, sabre_routed, with_swaps
from qiskit_portmatch.stages._candidates import Brief, Candidate, Generator, Origin
from qiskit_portmatch.stages._frames import on_the_map, with_every_pair
from qiskit_portmatch.stages._state import relabelled
from qiskit_portmatch.stages._unplaced import (
    ROWCOL_EFFORT_BY_LEVEL,
    as_a_form,
    is_mostly_linear,
    resynthesised,
    shortened,
    unrouted,
    with_rowcol,
)

SABRE_TRIALS_BY_LEVEL = {1: 2, 2: 4, 3: 16}
SABRE_LEEWAY_BY_LEVEL = {1: 0.0, 2: 1.25, 3: 1.5}
SABRE_RUNS_BY_LEVEL = {1: 1, 2: 1, 3: 2}
# Routings of larger circuits differ little, and take long.
MOST_ROUTED_GATES = 200_000


def as_it_came(brief: Brief) -> Iterator[Candidate]:
    if brief.routed is not None:
        yield brief.routed.candidate()


def with_blocks_in_place(brief: Brief) -> Iterator[Candidate]:
    """RowCol comes before windows, which scramble the axes of blocks."""
    if brief.routed is None or "rowcol" not in brief.options.rewriters:
        return
    run, candidate = brief.run.branch(), brief.routed.candidate()
    forms = FormRewriter(brief.device, brief.cost, run)
    form = forms.lifted(candidate.tape, liftings(candidate.tape, brief.device.names)[-1])
    if brief.is_thrifty and not is_mostly_linear(form):
        return
    form, effort = forms.merged(form), min(1, brief.options.sweeps / SWEEPS_BY_LEVEL[3])
    shorter = forms.with_blocks_resynthesised(form, effort)
    if shorter is not form:
        yield candidate.then("RowCol", shorter, credit=run.credit)


def without_a_map(brief: Brief) -> Iterator[Candidate]:
    if brief.is_routed_later:
        yield from brief.made_by(shortened)
    elif brief.device.pairs is None:
        yield from brief.made_by(unrouted) + brief.made_by(resynthesised)


def by_sabre(brief: Brief) -> Iterator[Candidate]:
    if not _may_route(brief) or _holds_a_routing(brief) or _is_outclassed(brief):
        return
    run, trials = brief.run, SABRE_TRIALS_BY_LEVEL[brief.level]
    entries = brief.made_by(shortened) + brief.made_by(unrouted)
    gates, runs = 0, max(SABRE_RUNS_BY_LEVEL[brief.level], brief.options.seeds // 2)
    for number, candidate in product(range(runs), entries):
        if gates and (run.is_late() or gates > MOST_ROUTED_GATES):
            return
        gates += len(candidate.tape)
        nodes = enumerate(opaque_nodes(candidate.graph))
        joining = {tag for tag, node in nodes if joined_width(node) == 2}
        with run.timing("sabre"):
            routed = sabre_routed(
                candidate.tape,
                joining,
                brief.terrain,
                brief.freedoms.moves_start,
                trials,
                run.next_seed(),
            )
        if routed is not None:
            yield candidate.then(f"Sabre {number + 1}" if number else "Sabre", *routed)


def by_frames(brief: Brief) -> Iterator[Candidate]:
    """With no map and a free end, `without_a_map` has offered it."""
    if brief.is_routed_later or (brief.device.pairs is None and brief.freedoms.moves_end):
        return
    forms = brief.made_by(unrouted)
    if not forms and brief.routed:
        forms = [as_a_form(brief.routed, brief)]
    for candidate in forms[:1]:
        yield from (with_every_pair if brief.device.pairs is None else on_the_map)(candidate, brief)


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


WAVES: tuple[tuple[Generator, ...], ...] = (
    (as_it_came, with_blocks_in_place, without_a_map),
    (by_frames,),
    (by_sabre, by_rowcol, round_dead_edges),
)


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
