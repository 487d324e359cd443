"""The generators of candidates. To add one, write a function of the brief and list it below.

A generator that cannot handle an input yields nothing.
"""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.device import liftings
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.stages._candidates import Brief, Candidate, Generator
from qiskit_portmatch.stages._frames import on_the_map, with_every_pair
from qiskit_portmatch.stages._swaps import by_rowcol, by_sabre, round_dead_edges
from qiskit_portmatch.stages._unplaced import (
    as_a_form,
    is_mostly_linear,
    resynthesised,
    shortened,
    unrouted,
)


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
    form = forms.merged(form)
    shorter = forms.with_blocks_resynthesised(form, brief.options.sweeps)
    if shorter is not form:
        yield candidate.then("RowCol", shorter, credit=run.credit)


def without_a_map(brief: Brief) -> Iterator[Candidate]:
    if brief.is_routed_later:
        yield from brief.made_by(shortened)
    elif brief.device.pairs is None:
        yield from brief.made_by(unrouted) + brief.made_by(resynthesised)


def by_frames(brief: Brief) -> Iterator[Candidate]:
    """With no map and a free end, `without_a_map` has offered it."""
    if brief.is_routed_later or (brief.device.pairs is None and brief.freedoms.moves_end):
        return
    forms = brief.made_by(unrouted)
    if not forms and brief.routed:
        forms = [as_a_form(brief.routed, brief)]
    for candidate in forms[:1]:
        yield from (with_every_pair if brief.device.pairs is None else on_the_map)(candidate, brief)


WAVES: tuple[tuple[Generator, ...], ...] = (
    (as_it_came, with_blocks_in_place, without_a_map),
    (by_frames,),
    (by_sabre, by_rowcol, round_dead_edges),
)
