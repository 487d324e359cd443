"""The frame router's candidates: on the map, and with every pair coupled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from math import ceil, inf
from statistics import fmean
from typing import NamedTuple

from qiskit_portmatch.device import joined_width
from qiskit_portmatch.graph import Tape, gate_kinds, opaque_nodes
from qiskit_portmatch.optimiser import SWEEPS_BY_LEVEL
from qiskit_portmatch.routing import (
    PAULI_KINDS,
    Routed,
    Survey,
    Terrain,
    annealed,
    frame_routed,
    starred,
    twined,
)
from qiskit_portmatch.search import Credit, Run
from qiskit_portmatch.stages._candidates import Brief, Candidate

TRIALS_BY_LEVEL = {1: 2, 2: 2, 3: 4}
# For each trial and each two-qubit gate to beat. A million take about a hundredth of a second.
WORK_BY_LEVEL = {1: 80, 2: 2000, 3: 20_000}
ALL_PAIRS_SHARE = 0.5
ANNEALING_STEPS_BY_LEVEL = {1: 200, 2: 2500, 3: 12_000}  # for each qubit
MOST_OVER = 1.2  # the gates to beat, since rewriting follows
MOST_OVER_FORECAST_BY_LEVEL = {1: 1.2, 2: 1.5, 3: 1.5}
FAR_AHEAD = 1.5
MOST_QUBITS, MOST_GATES = 2048, 500_000
MOST_ALL_PAIRS_QUBITS = 32
DEPTH_POWER = 0.05
DEPTH_POWER_FOR_DEPTH, HASTE_FOR_DEPTH = 3.0, 2.0
CAUTION_FOR_ERROR = 0.6


class _Trial(NamedTuple):
    form: Tape
    terrain: Terrain
    annealing_steps: int  # none if the start may not move
    moves_end: bool
    work: float
    most_gates: float
    is_for_depth: bool = False


def on_the_map(candidate: Candidate, brief: Brief) -> Iterator[Candidate]:
    form, terrain = candidate.tape, brief.terrain
    if brief.routed is None or not _suits(form, brief) or _needs_edges(candidate):
        return
    gates = brief.routed.candidate().tape.count(2)
    with brief.run.timing("frames"):
        dense = twined(form, terrain, brief.freedoms, _most_gates(gates, brief))
    if dense is not None:
        yield _credited(candidate, "twine", dense, gates)
        if _is_far_ahead(dense, gates, brief):
            return
    steps = ANNEALING_STEPS_BY_LEVEL[brief.level] * brief.freedoms.moves_start
    yield from _tried(candidate, "frame router", terrain, steps, gates, 1.0, brief)


def with_every_pair(candidate: Candidate, brief: Brief) -> Iterator[Candidate]:
    """Or, where those are too many, with the pairs that the circuit uses."""
    form = candidate.tape
    if _suits(form, brief):
        pairs = list(form.pair_counts())
        wires = sorted({wire for pair in pairs for wire in pair})
        edges = combinations(wires, 2) if len(wires) <= MOST_ALL_PAIRS_QUBITS else pairs
        terrain = Terrain(brief.size, wires, edges)
        share = 1.0 if brief.device.pairs is None else ALL_PAIRS_SHARE
        if brief.device.pairs is None and not brief.is_routed_later:
            with brief.run.timing("frames"):
                dense = starred(form, terrain, brief.freedoms.moves_end, form.count(2))
            if dense is not None:
                yield _credited(candidate, "star", dense, form.count(2))
                if _is_far_ahead(dense, form.count(2), brief):
                    return
        yield from _tried(candidate, "frames", terrain, 0, form.count(2), share, brief)


def _tried(
    candidate: Candidate,
    name: str,
    terrain: Terrain,
    steps: int,
    gates: int,
    share: float,
    brief: Brief,
) -> Iterator[Candidate]:
    form, level = candidate.tape, brief.level
    work = WORK_BY_LEVEL[level] * brief.options.sweeps / SWEEPS_BY_LEVEL[level] * (gates + 100)
    trial = _Trial(form, terrain, steps, brief.freedoms.moves_end, work, _most_gates(gates, brief))
    trials = [trial] * ceil(TRIALS_BY_LEVEL[level] * brief.options.seeds * share)
    # Plain trials stay, since a steered one may lose on its own measure.
    if brief.cost == "depth":
        trials += [one._replace(is_for_depth=True) for one in trials]
    if brief.cost == "error" and terrain is brief.terrain:
        careful = brief.device.terrain(terrain.size, terrain.qubits, CAUTION_FOR_ERROR)
        trials += [one._replace(terrain=careful) for one in trials]
    if share == 1 and (rotating := _with_rzz(terrain, form, brief)):
        trials += [one._replace(terrain=rotating) for one in trials]
    results = filter(None, brief.run.map(_routed, trials))
    for number, routed in enumerate(filter(None, (result[0] for result in results))):
        yield _credited(candidate, f"{name} {number + 1}" if number else name, routed, gates)


def _credited(candidate: Candidate, name: str, routed: Routed, gates: int) -> Candidate:
    """With what it saves of these gates, beyond what the steps before it did."""
    saved = gates - routed.tape.count(2)
    if gates != candidate.tape.count(2):
        saved -= candidate.credit.saved.total()
    return candidate.then(name, *routed, Credit(Counter(frames=1), Counter(frames=saved)))


def _routed(run: Run, trial: _Trial) -> Routed | None:
    form, terrain = trial.form, trial.terrain
    starts: list[int] | None = list(range(terrain.size))
    if trial.annealing_steps:
        with run.timing("placement"):
            starts = annealed(form, terrain, trial.annealing_steps, run.next_seed(), run.is_late)
    if starts is None:
        return None
    power, haste = (
        (DEPTH_POWER_FOR_DEPTH, HASTE_FOR_DEPTH) if trial.is_for_depth else (DEPTH_POWER, 0)
    )
    work, uses_rzz = trial.work / len(form), bool(terrain.rzz_edges)
    survey = Survey(work, run.next_seed(), run.is_late, power, haste, uses_rzz)
    most = trial.most_gates * max(1, fmean(terrain.tolls.values() or [1]))
    with run.timing("frames"):
        return frame_routed(form, terrain, starts, survey, most, trial.moves_end)


def _is_far_ahead(routed: Routed, gates: int, brief: Brief) -> bool:
    return brief.is_thrifty and FAR_AHEAD * routed.tape.count(2) < _most_gates(gates, brief)


def _most_gates(gates: int, brief: Brief) -> float:
    forecast = min(brief.forecasts.values()).gates if brief.is_thrifty and brief.forecasts else inf
    return min(MOST_OVER * gates, MOST_OVER_FORECAST_BY_LEVEL[brief.level] * forecast)


def _with_rzz(terrain: Terrain, form: Tape, brief: Brief) -> Terrain | None:
    if "rzz" not in (brief.device.names or ()):
        return None
    is_symbolic = any(not isinstance(a, float) for _, _, angles in form.records() for a in angles)
    edges = [(min(edge), max(edge)) for edge in terrain.graph.edge_list()]
    native = {edge for edge in edges if brief.device.has_rzz(*edge, is_symbolic)}
    return Terrain(terrain.size, terrain.qubits, edges, terrain.tolls, native) if native else None


def _suits(form: Tape, brief: Brief) -> bool:
    is_within_limits = brief.size <= MOST_QUBITS and 1 < form.count(2) <= MOST_GATES
    return is_within_limits and brief.options.uses_frames and not brief.run.is_late()


def _needs_edges(candidate: Candidate) -> bool:
    whole = set(candidate.tape.kinds()) - PAULI_KINDS - {gate_kinds.OPAQUE}
    return any(gate_kinds.SHAPE[kind][0] > 1 for kind in whole) or any(
        map(joined_width, opaque_nodes(candidate.graph))
    )
