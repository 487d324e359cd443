"""Chooses the cut and the depth. Each depth in turn takes in as many rounds as it can fit.

The *gain* of a fit is the loss that it saves, less its distance from the state. A fit is *kept* if
it is within the budget and gains more than any before it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import inf, log1p
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from qiskit_portmatch.compression._ansatz import Ansatz
from qiskit_portmatch.compression._fitting import Fitter, Goal, work_of
from qiskit_portmatch.compression._opening import THE_END, Opening
from qiskit_portmatch.compression._simulation import Simulation
from qiskit_portmatch.compression._writing import circuit_of
from qiskit_portmatch.search import Run
from qiskit_portmatch.tensors import one_thread

WORK, POLISH_WORK = 6e6, 1.2e6  # at an effort of 1, in about microseconds
SMALL, LARGE = 15, 50  # qubits, between which that work grows to its full amount
STEPS = 450  # of a fit, at an effort of 1
LEAST_STEPS = 100  # that a depth must be able to afford
STOPS, STEPS_AT_A_STOP = 8, 12  # on the way from one cut to another
SEARCH_SHARE = 0.6  # of a time limit; the rest is for judging the fit
PRUNINGS, MOST_JUDGED = 4, 3
# Of the budget: what a fit may take by its own messages, which short cycles make hopeful.
SHARE, SHARE_WITH_SHORT_CYCLES, SHORT_CYCLE = 0.92, 0.7, 6


class Aim(NamedTuple):
    budget: float
    gate_price: float  # as a loss
    wait_price: float  # of one qubit for one layer, in gates
    has_rzz: bool
    effort: float
    minds_layers: bool  # whether distinct ones must stay few


class Compression(NamedTuple):
    """Which part of an experiment was simulated classically, and is not run as it was written.

    Attributes:
        simulated_layers: Of two-qubit gates, at the start of the circuit.
        layers: Those that make nearly the same state in their place.
        stopped_by: What kept it from taking in more, such as `"a barrier"` or `"entanglement"`.
        is_all_simulated: Whether a classical computer could follow the whole circuit.
    """

    simulated_layers: int
    layers: int
    stopped_by: str
    is_all_simulated: bool


class Compressed(NamedTuple):
    rounds: int  # that it stands for, with the first
    circuit: QuantumCircuit  # on the sites
    spent: float
    summary: Compression


class _Fit(NamedTuple):
    cut: int  # its last round
    ansatz: Ansatz
    distance: float = 0.0  # minus the logarithm of the fidelity


def compressed(opening: Opening, aim: Aim, run: Run) -> list[Compressed]:
    """The best that was found, and then the same with whole layers if gates were pruned."""
    with one_thread():
        return _Search(opening, aim, run.branch(SEARCH_SHARE)).results(run.is_late)


class _Search:
    def __init__(self, opening: Opening, aim: Aim, run: Run) -> None:
        self._opening, self._aim, self._run = opening, aim, run
        self._cuts = Simulation(opening, aim.budget, aim.has_rzz, aim.effort, run)
        self._kind, self._last = opening.kind_for(aim.has_rzz), len(opening.rounds) - 1
        scale = min(max(opening.lattice.size, SMALL) / LARGE, 1)
        self._random = np.random.default_rng(run.next_seed())
        self._work_left = WORK * aim.effort * scale
        has_short_cycles = any(len(cycle) <= SHORT_CYCLE for cycle in opening.lattice.cycles)
        share = SHARE_WITH_SHORT_CYCLES if has_short_cycles else SHARE
        self._limit = -share * log1p(-aim.budget) if aim.budget < 1 else inf
        # A distance that is not worth a deeper fit: half the price of a gate on each edge.
        full_layer = aim.gate_price * self._kind.gates * len(opening.lattice.edges)
        self._scale = min(self._limit, full_layer / 2)
        self._kept, self._is_spent = list[_Fit](), False
        self._failures = set[tuple[int, int]]()  # layers and cut
        self._tried: _Fit | None = None

    def results(self, is_too_late: Callable[[], bool]) -> list[Compressed]:
        if self._cuts.reach(1) < 1:
            return []
        self._deepen()
        for fit in self._kept[: -MOST_JUDGED - 1 : -1]:
            if sound := list(self._judged(fit, is_too_late)):
                return sound
        return []

    def _judged(self, fit: _Fit, is_too_late: Callable[[], bool]) -> Iterator[Compressed]:
        for one in self._polished(fit):
            spent = self._cuts.infidelity_of(one.ansatz, one.cut, is_too_late)
            if spent <= self._aim.budget and spent < 1:
                yield Compressed(one.cut + 1, circuit_of(one.ansatz), spent, self._summary(one))

    def _deepen(self) -> None:
        """With free angles a fit grows by a layer. One of CZ would be stuck, so it starts anew."""
        colours, misses = len(self._opening.colours), 0
        start = self._fresh(0)
        patience = colours if self._kind.free else 1
        while misses <= patience + (not self._kept) and not self._run.is_late():
            if (found := self._advances(start)) is None:
                break
            count = start.ansatz.layer_count
            misses = 0 if found or count < colours else misses + 1
            if self._kind.free:
                start = self._kept[-1] if found else self._tried or start
                start = start._replace(ansatz=self._with_layers(start.ansatz, count + 1))
            else:
                start = self._fresh(count + colours)
        for _ in range(colours - 1) if self._kept and not self._kind.free else ():
            cut, count = self._kept[-1].cut, self._kept[-1].ansatz.layer_count
            if not (count and self._keeps(self._fresh(count - 1), cut)):
                break
        while self._kept and self._cuts.reach(cut := self._kept[-1].cut + 1) == cut:
            best = self._kept[-1]
            if (best.ansatz.layer_count, cut) in self._failures or not self._keeps(best, cut):
                break

    def _advances(self, start: _Fit) -> bool | None:
        """Whether a fit of this depth was kept; None if no cut is left that could pay for it."""
        least, best = 1, self._kept[-1] if self._kept else None
        while self._gain(_Fit(least, start.ansatz)) <= self._best_gain() + self._scale / 4:
            if self._cuts.reach(least := least + 1) < least:
                return None
        goal = max(least, start.cut, best.cut if best else 0)
        if best and best.ansatz.layer_count and not self._kind.free:
            goal = max(goal, best.cut * start.ansatz.layer_count // best.ansatz.layer_count)
        goal = self._cuts.reach(goal)
        while not self._keeps(start, goal):
            if goal == least or self._is_spent:
                return None if self._is_spent else False
            goal = (least + goal) // 2
        caution = 8 if self._kind.free else 3
        while (further := self._cuts.reach(goal + 1 + goal // caution)) > goal:
            if not self._keeps(self._kept[-1], goal := further):
                break
        return True

    def _keeps(self, start: _Fit, cut: int) -> bool:
        """Fits it to a later cut, by way of a few between them."""
        advantage = self._gain(_Fit(cut, start.ansatz)) - self._best_gain()
        most = min(self._most_distance(cut), advantage)
        step_work = work_of(start.ansatz, self._cuts[cut].state)
        self._is_spent = self._work_left < LEAST_STEPS * step_work or self._run.is_late()
        if self._is_spent or most <= 0:
            return False
        # A fit of CZ does as well without.
        count = min(cut - start.cut, STOPS if self._kind.free else 1)
        fit, stops = start, np.linspace(start.cut, cut, count + 1).round()
        for stop in stops[1:-1].astype(int).tolist():
            fit = self._fitted(fit, stop, Goal(STEPS_AT_A_STOP, self._scale / 4))
        steps = min(STEPS * max(self._aim.effort, 1) ** 0.5, self._work_left / step_work)
        fit = self._fitted(fit, cut, Goal(steps, min(most, self._scale), most, self._scale / 1000))
        self._tried = fit
        self._failures.update([(fit.ansatz.layer_count, cut)] * (fit.distance >= most))
        self._kept += [fit] * (fit.distance < most)
        return fit.distance < most

    def _fitted(self, fit: _Fit, cut: int, goal: Goal) -> _Fit:
        old, new = self._cuts[fit.cut], self._cuts[cut]
        turned = fit.ansatz.followed_by(new.turns @ old.turns.conj().swapaxes(1, 2))
        fitter = Fitter(turned, new.state)
        if cut != fit.cut:
            fitter.align()
        distance = fitter.fit(goal, self._run.is_late)
        self._work_left -= fitter.work
        self._run.note()
        return _Fit(cut, fitter.ansatz, distance)

    def _polished(self, fit: _Fit) -> list[_Fit]:
        """With gates pruned, and whole too unless that is no safer for the promise on layers."""
        aim, state = self._aim, self._cuts[fit.cut].state
        affordable = POLISH_WORK * aim.effort / work_of(fit.ansatz, state)
        steps = min(affordable, STEPS * max(aim.effort, 1))
        goal = Goal(0.6 * steps, least_gain=min(aim.gate_price / 30, self._scale / 1000))
        best = whole = self._fitted(fit, fit.cut, goal)
        for _ in range(PRUNINGS * bool(fit.ansatz.gates)):
            room = self._most_distance(fit.cut) - best.distance
            if self._run.is_late():
                break
            if not (pruned := Fitter(best.ansatz, state).pruned(aim.gate_price, room)):
                break
            fit = self._fitted(_Fit(fit.cut, pruned), fit.cut, goal._replace(steps=0.1 * steps))
            if fit.distance > self._most_distance(fit.cut) or self._gain(fit) < self._gain(best):
                break
            best = fit
        return [best, *[whole] * (best is not whole and aim.minds_layers)]

    def _fresh(self, layers: int) -> _Fit:
        ansatz = self._with_layers(Ansatz.empty(self._opening.lattice.size), layers)
        return _Fit(0, ansatz.followed_by(self._cuts[0].turns))

    def _with_layers(self, ansatz: Ansatz, count: int) -> Ansatz:
        colours = self._opening.colours
        for number in range(ansatz.layer_count, count):
            ansatz = ansatz.with_layer(colours[number % len(colours)], self._kind, self._random)
        return ansatz

    def _most_distance(self, cut: int) -> float:
        return self._limit - self._cuts[cut].state.discarded

    def _best_gain(self) -> float:
        return self._gain(self._kept[-1]) if self._kept else 0.0

    def _gain(self, fit: _Fit) -> float:
        cut, depths = self._cuts[fit.cut], self._opening.depths_after
        if fit.ansatz.gates > cut.gates:  # the default cost would refuse it
            return -inf
        # What is left of a ladder is as deep as the whole.
        saved = self._price(cut.gates, min(depths[0] - depths[fit.cut], cut.layers))
        return saved - self._price(fit.ansatz.gates, fit.ansatz.depth) - fit.distance

    def _price(self, gates: int, depth: int) -> float:
        idle = max(depth * self._opening.lattice.size - 2 * gates, 0)
        return self._aim.gate_price * (gates + self._aim.wait_price * idle)

    def _summary(self, fit: _Fit) -> Compression:
        obstacle = self._opening.obstacle
        is_all = obstacle == THE_END and self._cuts.reach(self._last) == self._last
        if fit.cut == self._last:
            stop = obstacle
        elif self._run.is_late():
            stop = "the time limit"
        elif self._cuts.reach(fit.cut + 1) == fit.cut:
            stop = "entanglement"
        else:
            stop = "the effort" if self._is_spent else "the error of a longer fit"
        return Compression(self._cuts[fit.cut].layers, fit.ansatz.depth, stop, is_all)
