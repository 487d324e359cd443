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
from qiskit_portmatch.stages._candidates import Brief, Candidate, Forecast

FINALISTS_BY_LEVEL = {1: 1, 2: 1, 3: 2}
MARGIN_BY_LEVEL = {1: 0.0, 2: 1.05, 3: 1.25}  # over the best forecast, to stay in the race
FIRST_SWEEPS_BY_LEVEL = {1: 0.12, 2: 0.8, 3: 1.5}
FIRST_SHARE = 0.04  # of the final search's sweeps, if that is more
# A candidate that has just shrunk by some factor will shrink by about this power of it again.
MOMENTUM = 0.45


class Finalists(NamedTuple):
    candidates: list[Candidate]
    dropped: list[Standing]


class _Heat(NamedTuple):
    form: Tape | None  # None if it is no better for the rewriting
    rank: tuple[float, ...]  # that it is expected to reach
    gates: float
    is_sure: bool  # whether finishing will leave the circuit much as it is ranked


class Race:
    """Candidates enter in waves, so that a generator knows what it has to beat."""

    def __init__(self, brief: Brief) -> None:
        self._brief, self._entered = brief, list[Candidate]()
        self._field: list[tuple[_Heat, Candidate]] = []
        self._sweeps = max(FIRST_SWEEPS_BY_LEVEL[brief.level], FIRST_SHARE * brief.options.sweeps)
        # Ranks see neither a routing that is still to come, nor into control flow.
        self._is_blind = brief.is_routed_later

    def enter(self, candidates: Sequence[Candidate]) -> None:
        self._entered += candidates
        self._is_blind |= any(map(_has_control_flow, candidates))
        if not self._is_blind:
            self._field += self._heated(candidates)
            for heat, one in self._field:
                self._brief.forecasts[one.name] = Forecast(heat.gates, bool(heat.rank[0]))

    def finalists(self) -> Finalists:
        brief, dropped, number = self._brief, list[Standing](), 1
        if self._is_blind or not self._field:
            return Finalists(self._entered if self._is_blind else self._entered[:1], dropped)
        field, most = self._field, FINALISTS_BY_LEVEL[brief.level]
        while True:
            field = sorted(field, key=lambda entry: entry[0].rank)
            field.insert(0, field.pop(brief.referee.leader([heat.rank for heat, _ in field])))
            kept = field[:1] + [one for one in field[1:] if _is_near(one[0], field[0][0], brief)]
            kept = kept[: max(most, ceil(len(field) / 2))]
            outcome, losers = f"dropped in round {number}", (e[1] for e in field if e not in kept)
            dropped[:0] = [Standing(one.name, one.tape.count(2), outcome) for one in losers]
            brief.run.note(field[0][1].tape.count(2))
            if len(kept) <= most:
                break
            self._sweeps, number = 2 * self._sweeps, number + 1
            field = self._heated([one for _, one in kept]) or kept[:1]
        winners = [one for _, one in kept]
        for safe in self._entered[:1]:
            is_sure = kept[0][0].is_sure and not brief.freedoms.is_forced
            if safe.is_untouched and not (is_sure and _is_ranked_fairly(safe, brief)):
                winners = [safe, *(one for one in winners if one.name != safe.name)]
                dropped = [standing for standing in dropped if standing.name != safe.name]
        return Finalists(winners, dropped)

    def _heated(self, candidates: Sequence[Candidate]) -> list[tuple[_Heat, Candidate]]:
        """Without those for which an executor is late."""
        brief, field = self._brief, []
        jobs = [(one.tape, one.is_untouched) for one in candidates]
        results = brief.run.map(_heat, jobs, brief.device, brief.cost, brief.referee, self._sweeps)
        for one, result in zip(candidates, results, strict=True):
            if result is not None:
                heat, credit = result
                rewritten = one if heat.form is None else one.then("", heat.form, credit=credit)
                field.append((heat, rewritten))
        return field


def _heat(
    run: Run, job: tuple[Tape, bool], device: Device, cost: Cost, referee: Referee, sweeps: float
) -> _Heat:
    """A native gate worth several CX stays whole only if we put it there."""
    (tape, is_untouched), forms = job, FormRewriter(device, cost, run)
    form = forms.merged(forms.lifted(tape, liftings(tape, device.names)[-is_untouched]))
    form = forms.shortened(form, sweeps)
    lowered = forms.lowered(form)
    rank, gates = referee.rank(lowered), lowered.count(2)
    if is_untouched and (own := referee.rank(tape)) <= rank:
        return _Heat(None, own, tape.count(2), True)
    trend = 1.0 if cost == "t" else round(min(gates / max(tape.count(2), 1), 1) ** MOMENTUM, 6)
    expected = rank[0], *(figure * trend for figure in rank[1:])
    return _Heat(form, expected, gates * trend, device.prices(cost).allows_all(lowered))


def _is_near(heat: _Heat, best: _Heat, brief: Brief) -> bool:
    pairs = zip(heat.rank[1:], best.rank[1:], strict=True)
    own, least = next((pair for pair in pairs if any(pair)), (0, 0))
    return heat.rank[0] == best.rank[0] and own <= MARGIN_BY_LEVEL[brief.level] * least


def _has_control_flow(candidate: Candidate) -> bool:
    return any(node.is_control_flow() for node in opaque_nodes(candidate.graph))


def _is_ranked_fairly(candidate: Candidate, brief: Brief) -> bool:
    """A heat knows neither the user's rules nor native gates that are worth several CX."""
    return brief.options.rules is None and len(liftings(candidate.tape, brief.device.names)) == 1
