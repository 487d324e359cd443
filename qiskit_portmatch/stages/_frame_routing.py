"""The frame router's candidates: on the map, and with every pair coupled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from math import ceil, inf
from statistics import fmean
from typing import NamedTuple

from qiskit_portmatch.costs import RouterAim
from qiskit_portmatch.graph import PauliForm, gate_kinds
from qiskit_portmatch.pauli import PAULI_KINDS
from qiskit_portmatch.places import CouplingGraph, Routed
from qiskit_portmatch.routing import (
    InnerPairs,
    RouterSearch,
    annealed,
    frame_routed,
    pairs_in_turn,
    starred,
    twined,
)
from qiskit_portmatch.search import Credit, Run
from qiskit_portmatch.stages._candidates import Candidate, Problem

ALL_PAIRS_SHARE = 0.5
MOST_OVER = 1.2  # the gates to beat, since rewriting follows
FAR_AHEAD = 1.5
MOST_QUBITS, MOST_GATES = 2048, 500_000
MOST_ALL_PAIRS_QUBITS = 32


class _Trial(NamedTuple):
    form: PauliForm
    wires: list[int]  # that need a live qubit
    inner: InnerPairs
    coupling: CouplingGraph
    aim: RouterAim
    annealing_steps: int  # none if the start may not move
    moves_end: bool
    work: float
    most_gates: float


def on_the_map(candidate: Candidate, problem: Problem) -> Iterator[Candidate]:
    form, coupling = candidate.tape, problem.coupling
    if problem.routed is None or not suits(form, problem) or _needs_edges(candidate):
        return
    gates = problem.routed.tape.count(2)
    with problem.run.timing("frames"):
        most, inner = most_gates(gates, problem), candidate.origin.inner_pairs
        dense = None if inner else twined(form, coupling, problem.contract, most)
    if dense is not None:
        yield credited(candidate, "twine", dense, gates)
        if _is_far_ahead(dense, gates, problem):
            return
    yield from _tried(candidate, "frame router", coupling, gates, 1.0, problem)


def with_every_pair(candidate: Candidate, problem: Problem) -> Iterator[Candidate]:
    """Or, where those are too many, with the pairs that the circuit uses."""
    form = candidate.tape
    if suits(form, problem):
        pairs = list(form.pair_counts())
        wires = sorted({wire for pair in pairs for wire in pair})
        edges = combinations(wires, 2) if len(wires) <= MOST_ALL_PAIRS_QUBITS else pairs
        coupling = CouplingGraph(problem.size, wires, edges)
        share = 1.0 if problem.device.pairs is None else ALL_PAIRS_SHARE
        if problem.device.pairs is None and not problem.is_routed_later:
            with problem.run.timing("frames"):
                dense = starred(form, coupling, problem.contract.moves_end, form.count(2))
            if dense is not None:
                yield credited(candidate, "star", dense, form.count(2))
                if _is_far_ahead(dense, form.count(2), problem):
                    return
        yield from _tried(candidate, "frames", coupling, form.count(2), share, problem)


def _tried(
    candidate: Candidate,
    name: str,
    coupling: CouplingGraph,
    gates: int,
    share: float,
    problem: Problem,
) -> Iterator[Candidate]:
    work, most = problem.spending.router_work * (gates + 100), most_gates(gates, problem)
    found = frame_routings(candidate.tape, candidate, coupling, work, most, share, problem)
    for number, routed in enumerate(found):
        yield credited(candidate, f"{name} {number + 1}" if number else name, routed, gates)


def frame_routings(
    form: PauliForm,
    candidate: Candidate,
    coupling: CouplingGraph,
    work: float,
    most: float,
    share: float,
    problem: Problem,
) -> list[Routed]:
    """Args:
    form: The candidate's, or one step of it.
    share: Of the level's trials.
    """
    spending, contract, trials = problem.spending, problem.contract, list[_Trial]()
    is_on_the_map, router_aims = coupling is problem.coupling, problem.cost.router_aims
    inner = candidate.origin.inner_pairs if is_on_the_map else {}
    steps = spending.annealing_steps * (contract.moves_start and is_on_the_map)
    if not is_on_the_map:
        router_aims = tuple(dict.fromkeys(one._replace(error_power=0) for one in router_aims))
    for aim in router_aims:
        priced, wires = coupling, candidate.tape.used_wires()
        if is_on_the_map and aim.error_power != router_aims[0].error_power:
            priced = problem.cost.coupling(coupling.size, coupling.qubits, aim)
        trial = _Trial(form, wires, inner, priced, aim, steps, contract.moves_end, work, most)
        trials += [trial] * ceil(spending.router_trials * share)
    if share == 1 and (rotating := _with_rzz(coupling, candidate.tape, problem)):
        trials += [one._replace(coupling=rotating) for one in trials]
    return [result[0] for result in problem.run.map(_routed, trials) if result and result[0]]


def credited(
    candidate: Candidate, name: str, routed: Routed, gates: int, router: str = "frames"
) -> Candidate:
    """With what it saves of these gates, beyond what the steps before it did."""
    saved = gates - routed.form.count(2)
    if gates != candidate.tape.count(2):
        trim = candidate.origin.trim
        saved -= candidate.credit.saved.total() + (trim.saved.total() if trim else 0)
    return candidate.then(name, *routed, Credit(Counter([router]), Counter({router: saved})))


def _routed(run: Run, trial: _Trial) -> Routed | None:
    form, coupling = trial.form, trial.coupling
    starts: list[int] | None = list(range(coupling.size))
    if trial.annealing_steps:
        with run.timing("placement"):
            pairs, wires = pairs_in_turn(form, trial.inner), trial.wires
            starts = annealed(
                pairs, wires, coupling, trial.annealing_steps, run.next_seed(), run.is_late
            )
    if starts is None:
        return None
    power, depth_aversion, _ = trial.aim
    work, uses_rzz = trial.work / len(form), bool(coupling.rzz_edges)
    search = RouterSearch(work, run.next_seed(), run.is_late, power, depth_aversion, uses_rzz)
    most = trial.most_gates * max(1, fmean(coupling.edge_prices.values() or [1]))
    with run.timing("frames"):
        return frame_routed(form, coupling, starts, search, most, trial.moves_end, trial.inner)


def _is_far_ahead(routed: Routed, gates: int, problem: Problem) -> bool:
    return problem.spending.skips_unlikely and FAR_AHEAD * routed.form.count(2) < most_gates(
        gates, problem
    )


def most_gates(gates: int, problem: Problem) -> float:
    forecast = (
        min(problem.forecasts.values()).gates
        if problem.spending.skips_unlikely and problem.forecasts
        else inf
    )
    return min(MOST_OVER * gates, problem.spending.router_cutoff * forecast)


def _with_rzz(coupling: CouplingGraph, form: PauliForm, problem: Problem) -> CouplingGraph | None:
    if "rzz" not in (problem.device.names or ()):
        return None
    is_symbolic = any(not isinstance(a, float) for _, _, angles in form.records() for a in angles)
    edges = [(min(edge), max(edge)) for edge in coupling.graph.edge_list()]
    native = {edge for edge in edges if problem.device.has_rzz(*edge, is_symbolic)}
    return (
        CouplingGraph(coupling.size, coupling.qubits, edges, coupling.edge_prices, native)
        if native
        else None
    )


def suits(form: PauliForm, problem: Problem) -> bool:
    is_within_limits = problem.size <= MOST_QUBITS and 1 < form.count(2) <= MOST_GATES
    return is_within_limits and problem.options.uses_frames and not problem.run.is_late()


def _needs_edges(candidate: Candidate) -> bool:
    whole = set(candidate.tape.kinds()) - PAULI_KINDS - {gate_kinds.OPAQUE}
    return any(gate_kinds.SHAPE[kind][0] > 1 for kind in whole) or candidate.origin.is_pinned
