"""Successive halving: rewrite every candidate a little, drop the worse half, double the effort."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, inf
from typing import NamedTuple

from qiskit_portmatch._contract import Readout
from qiskit_portmatch.costs import DEAD, Cost, Referee
from qiskit_portmatch.device import Regions, gates_within, liftings
from qiskit_portmatch.graph import NativeTape, PauliForm
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.passes import Standing
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Entrant, Forecast, Origin, Problem
from qiskit_portmatch.stages._relocation import Relocator, relocator_for
from qiskit_portmatch.stages._two_body import replaces_sabre, search_share, tight_form

FIRST_SHARE = 0.04  # of the final search's sweeps, if that is more
# A candidate that has just shrunk by some factor will shrink by about this power of it again.
MOMENTUM = 0.45
BLOCKS_SHARE = 0.4  # of the sweeps, for a circuit of two-qubit interactions
RELOCATION_MARGIN = 1.25  # over the fewest gates


class Finalists(NamedTuple):
    candidates: list[Entrant]
    dropped: list[Standing]
    reserves: Sequence[Entrant] = ()  # to finish if the candidates are refused or lose
    best_so_far: Sequence[Entrant] = ()  # to finish if those do not shrink as forecast


class _Job(NamedTuple):
    tape: NativeTape | PauliForm
    regions: Regions
    is_origin: bool
    sweeps: float
    momentum: float
    readout: Readout


class _Prospect(NamedTuple):
    form: PauliForm | None  # None if it is no better for the rewriting
    rank: tuple[float, ...]  # that it is expected to reach
    gates: float
    is_sure: bool  # whether finishing will leave the circuit much as it is ranked
    lowered: NativeTape
    trend: float = 1.0  # the share of its figures that it is expected to keep


class Race:
    """Candidates enter in waves, so that a generator knows what it has to beat."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._entered = problem, list[Entrant]()
        self._field: list[tuple[_Prospect, Entrant]] = []
        sweeps = max(problem.spending.first_round_sweeps, FIRST_SHARE * problem.spending.sweeps)
        self._sweeps = sweeps * search_share(problem)
        self._is_blind = problem.is_routed_later  # ranks do not see a routing that is to come

    def enter(self, candidates: Sequence[Entrant]) -> None:
        self._entered += candidates
        if not self._is_blind:
            self._field += self._rewritten(candidates)
            for prospect, one in self._field:
                self._problem.forecasts[one.name] = Forecast(
                    prospect.gates, prospect.rank[0] == DEAD
                )

    def finalists(self) -> Finalists:
        problem, dropped, number = self._problem, list[Standing](), 1
        if self._is_blind or not self._field:
            return Finalists(self._entered if self._is_blind else self._entered[:1], dropped)
        if problem.made_by(tight_form) and not any(map(self._may_beat_stock, self._field)):
            return Finalists([], [_standing(one, number) for _, one in self._field])
        field, most = self._relocated(self._field), problem.spending.finalists
        _, first = min(field, key=lambda entry: _scaled(entry[0].rank, 1 / (entry[0].trend or 1)))
        while True:
            field = sorted(field, key=lambda entry: entry[0].rank)
            field.insert(
                0, field.pop(problem.referee.leader([prospect.rank for prospect, _ in field]))
            )
            kept = field[:1] + [one for one in field[1:] if _is_near(one[0], field[0][0], problem)]
            kept = kept[: max(most, ceil(len(field) / 2))]
            dropped[:0] = [_standing(entry[1], number) for entry in field if entry not in kept]
            problem.run.note(_gates_of(field[0][1]))
            if len(kept) <= most:
                break
            self._sweeps, number = 2 * self._sweeps, number + 1
            field = self._rewritten([one for _, one in kept]) or kept[:1]
        winners = [one for _, one in kept]
        for safe in self._entered[:1]:
            is_sure = kept[0][0].is_sure and not problem.contract.is_forced
            if isinstance(safe, Origin) and not (is_sure and _is_ranked_fairly(safe, problem)):
                winners = [safe, *(one for one in winners if one.name != safe.name)]
                dropped = [standing for standing in dropped if standing.name != safe.name]
        names = {one.name for one in winners}
        others = (
            [one for one in own if one.name not in names] for own in (self._entered[:1], [first])
        )
        return Finalists(winners, dropped, *others)

    def _may_beat_stock(self, entry: tuple[_Prospect, Entrant]) -> bool:
        (prospect, one), problem = entry, self._problem
        return prospect.gates < problem.stock_gates and not problem.referee.is_over_a_limit(
            prospect.lowered, one.origin.regions, prospect.trend
        )

    def _rewritten(self, candidates: Sequence[Entrant]) -> list[tuple[_Prospect, Entrant]]:
        """Without those for which an executor is late."""
        problem, field = self._problem, []
        jobs = [*map(self._job, candidates)]
        results = problem.run.map(_prospect, jobs, problem.cost, problem.referee)
        for one, result in zip(candidates, results, strict=True):
            if result is not None:
                prospect, credit = result
                if prospect.form is not None:
                    one = one.then("", prospect.form, credit=credit)
                field.append((prospect, one))
        return field

    def _job(self, entrant: Entrant) -> _Job:
        job = _Job(
            entrant.tape,
            entrant.origin.regions,
            isinstance(entrant, Origin),
            self._sweeps,
            MOMENTUM,
            self._problem.readout(entrant.placement),
        )
        if job.is_origin and replaces_sabre(self._problem):
            # It shrinks once, as each block comes down to three gates, and then no further.
            return job._replace(sweeps=BLOCKS_SHARE * job.sweeps, momentum=0.0)
        return job

    def _relocated(self, field: list[tuple[_Prospect, Entrant]]) -> list[tuple[_Prospect, Entrant]]:
        """Those with few enough gates to have a chance move to the qubits that suit them best."""
        problem, field = self._problem, list(field)
        fewest = min((prospect.rank[0], prospect.gates) for prospect, _ in field)[1]
        most = RELOCATION_MARGIN * fewest if problem.spending.skips_unlikely else inf
        jobs = {
            index: (relocator, prospect.lowered, one.origin.regions)
            for index, (prospect, one) in enumerate(field)
            if prospect.gates <= most and (relocator := relocator_for(one, problem))
        }
        results = problem.run.map(_better_places, list(jobs.values()))
        for index, result in zip(jobs, results, strict=True):
            if result is not None and (places := result[0]):
                prospect, one = field[index]
                forms = FormRewriter(problem.cost, problem.run.branch(), one.origin.regions)
                form = prospect.form
                if form is None:
                    form = forms.lifted(one.tape, _kinds(one.tape, True, problem.cost))
                one = one.then("", form.relabelled(places), Relocation(places, places))
                rank = problem.referee.rank(
                    forms.lowered(one.tape),
                    one.origin.regions,
                    None,
                    problem.readout(one.placement),
                )
                field[index] = prospect._replace(rank=_scaled(rank, prospect.trend)), one
        return field


def _standing(loser: Entrant, round_number: int) -> Standing:
    return Standing(loser.name, _gates_of(loser), f"dropped in round {round_number}")


def _gates_of(entrant: Entrant) -> int:
    return entrant.tape.count(2) + gates_within(entrant.tape, entrant.origin.regions)


def _prospect(run: Run, job: _Job, cost: Cost, referee: Referee) -> _Prospect:
    forms, tape = FormRewriter(cost, run, job.regions), job.tape
    form = forms.merged(forms.lifted(tape, _kinds(tape, job.is_origin, cost)))
    form = forms.shortened(form, job.sweeps) if job.sweeps else form
    lowered = forms.lowered(form)
    rank, gates = referee.rank(lowered, job.regions, None, job.readout), lowered.count(2)
    if (
        job.is_origin
        and (own := referee.rank(NativeTape(tape), job.regions, None, job.readout)) <= rank
    ):
        return _Prospect(None, own, tape.count(2), True, NativeTape(tape))
    shrinkage = min(gates / max(tape.count(2), 1), 1) if cost.falls_with_windows else 1
    trend, is_sure = round(shrinkage**job.momentum, 6), cost.prices().allows_all(lowered)
    return _Prospect(form, _scaled(rank, trend), gates * trend, is_sure, lowered, trend)


def _kinds(tape: NativeTape | PauliForm, is_origin: bool, cost: Cost) -> frozenset[int]:
    """To lift. A native gate worth several CX stays whole only if we put it there."""
    return liftings(tape, cost.device.names)[-is_origin]


def _scaled(rank: tuple[float, ...], trend: float) -> tuple[float, ...]:
    return rank[0], *(figure * trend for figure in rank[1:])


def _better_places(run: Run, job: tuple[Relocator, NativeTape, Regions]) -> list[int] | None:
    with run.timing("placement"):
        return job[0].better_places(*job[1:])


def _is_near(prospect: _Prospect, best: _Prospect, problem: Problem) -> bool:
    pairs = zip(prospect.rank[1:], best.rank[1:], strict=True)
    own, least = next((pair for pair in pairs if any(pair)), (0, 0))
    return prospect.rank[0] == best.rank[0] and own <= problem.spending.race_margin * least


def _is_ranked_fairly(candidate: Origin, problem: Problem) -> bool:
    """A round knows neither the user's rules nor native gates that are worth several CX."""
    return (
        problem.options.rules is None and len(liftings(candidate.tape, problem.device.names)) == 1
    )
