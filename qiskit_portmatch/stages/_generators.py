"""The generators of candidates. To add one, write a function of the problem and list it below.

A generator that cannot handle an input yields nothing.
"""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.device import liftings
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.stages._candidates import Candidate, Generator, Origin, Problem
from qiskit_portmatch.stages._frame_routing import on_the_map, with_every_pair
from qiskit_portmatch.stages._swaps import by_rowcol, by_sabre, round_dead_edges
from qiskit_portmatch.stages._two_body import (
    by_dense_schedules,
    by_layers,
    by_swap_router,
    replaces_frames,
    tight_form,
)
from qiskit_portmatch.stages._unplaced import (
    as_a_form,
    is_mostly_linear,
    resynthesised,
    shortened,
    unrouted,
    with_exact_toffolis,
)


def qiskit_s_routing(problem: Problem) -> Iterator[Origin]:
    if problem.routed is not None and not problem.takes_only_the_source:
        yield problem.routed


def with_blocks_in_place(problem: Problem) -> Iterator[Candidate]:
    """RowCol comes before windows, which scramble the axes of blocks."""
    run, routed = problem.run.branch(), problem.routed
    if routed is None or problem.takes_only_the_source or "rowcol" not in problem.options.rewriters:
        return
    if problem.made_by(tight_form):
        return
    forms = FormRewriter(problem.cost, run)
    form = forms.lifted(routed.tape, liftings(routed.tape, problem.device.names)[-1])
    if problem.spending.skips_unlikely and not is_mostly_linear(form):
        return
    form = forms.merged(form)
    shorter = forms.with_blocks_resynthesised(form, problem.spending.sweeps)
    if shorter is not form:
        yield routed.then("RowCol", shorter, credit=run.credit)


def without_a_map(problem: Problem) -> Iterator[Candidate]:
    if problem.is_routed_later:
        yield from problem.made_by(shortened)
    elif problem.device.pairs is None:
        yield from problem.made_by(unrouted) + problem.made_by(resynthesised)


def by_frames(problem: Problem) -> Iterator[Candidate]:
    """With no map and a free end, `without_a_map` has offered it."""
    if problem.is_routed_later or (problem.device.pairs is None and problem.contract.moves_end):
        return
    if replaces_frames(problem):
        return
    forms = problem.made_by(unrouted)
    if not forms and problem.routed:
        forms = [as_a_form(problem.routed, problem)]
    for candidate in forms[:1]:
        yield from (with_every_pair if problem.device.pairs is None else on_the_map)(
            candidate, problem
        )


def by_frames_with_exact_toffolis(problem: Problem) -> Iterator[Candidate]:
    if problem.device.pairs is not None and not replaces_frames(problem):
        for candidate in problem.made_by(with_exact_toffolis):
            yield from on_the_map(candidate, problem)


WAVES: tuple[tuple[Generator, ...], ...] = (
    (qiskit_s_routing, with_blocks_in_place, without_a_map, by_swap_router),
    (by_layers, by_dense_schedules),
    (by_frames, by_frames_with_exact_toffolis),
    (by_sabre, by_rowcol, round_dead_edges),
)
