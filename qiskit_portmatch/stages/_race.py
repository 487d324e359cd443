"""Successive halving: rewrite every candidate a little, drop the worse half, double the effort."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from qiskit_portmatch.device import Device, Referee, liftings
from qiskit_portmatch.graph import Tape, opaque_nodes
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.passes import Standing
from qiskit_portmatch.search import Cost, Run
from qiskit_portmatch.stages._candidates import Brief, Candidate

FINALISTS_BY_LEVEL = {1: 1, 2: 1, 3: 2}
FIRST_SWEEPS = 1.5
FIRST_SHARE = 0.04  # of the final search's sweeps, if that is more


class Finalists(NamedTuple):
    candidates: list[Candidate]
    dropped: list[Standing]


class _Heat(NamedTuple):
    form: Tape
    rank: tuple[int, ...]
    is_sure: bool  # whether finishing will leave the circuit much as it is ranked


def race(candidates: Sequence[Candidate], brief: Brief) -> Finalists:
    field, dropped, is_sure = list(candidates), list[Standing](), True
    # Ranks see neither a routing that is still to come, nor into control flow.
    if brief.is_routed_later or any(map(_has_control_flow, field)):
        return Finalists(field, dropped)
    sweeps, number = max(FIRST_SWEEPS, FIRST_SHARE * brief.options.sweeps), 1
    while len(field) > FINALISTS_BY_LEVEL[brief.level]:
        shared = brief.device, brief.cost, brief.referee, sweeps
        results = brief.run.map(_heat, [(one.tape, one.is_untouched) for one in field], *shared)
        if None in results:  # an executor is late
            return Finalists(field[:1], dropped)
        pairs = zip(filter(None, results), field, strict=True)
        ranked = sorted(pairs, key=lambda pair: pair[0][0].rank)
        ranked.insert(0, ranked.pop(brief.referee.leader([pair[0][0].rank for pair in ranked])))
        field = [one.then("", heat.form, credit=credit) for (heat, credit), one in ranked]
        is_sure, kept = ranked[0][0][0].is_sure, ceil(len(field) / 2)
        outcome = f"dropped in round {number}"
        dropped[:0] = [Standing(one.name, one.tape.count(2), outcome) for one in field[kept:]]
        field, sweeps, number = field[:kept], 2 * sweeps, number + 1
        brief.run.note(field[0].tape.count(2))
    for safe in candidates[:1]:
        if safe.is_untouched and not (is_sure and _is_ranked_fairly(safe, brief)):
            field = [safe, *(one for one in field if one.name != safe.name)]
            dropped = [standing for standing in dropped if standing.name != safe.name]
    return Finalists(field, dropped)


def _heat(
    run: Run, job: tuple[Tape, bool], device: Device, cost: Cost, referee: Referee, sweeps: float
) -> _Heat:
    """A native gate worth several CX stays whole only if we put it there."""
    (tape, is_untouched), forms = job, FormRewriter(device, cost, run)
    form = forms.merged(forms.lifted(tape, liftings(tape, device.names)[-is_untouched]))
    form = forms.shortened(form, sweeps)
    lowered = forms.lowered(form)
    return _Heat(form, referee.rank(lowered), device.prices(cost).allows_all(lowered))


def _has_control_flow(candidate: Candidate) -> bool:
    return any(node.is_control_flow() for node in opaque_nodes(candidate.graph))


def _is_ranked_fairly(candidate: Candidate, brief: Brief) -> bool:
    """A heat knows neither the user's rules nor native gates that are worth several CX."""
    return brief.options.rules is None and len(liftings(candidate.tape, brief.device.names)) == 1
