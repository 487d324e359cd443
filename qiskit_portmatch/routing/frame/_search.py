"""Spends an amount of work on a segment: on settings, and then on a beam with the best of them."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from random import Random

from qiskit_portmatch.pauli import Rotations
from qiskit_portmatch.routing.frame._router import Router
from qiskit_portmatch.routing.frame._settings import Settings, first_settings
from qiskit_portmatch.routing.frame._sites import Sites

ALL = 2**30  # rotations
SLICE = 2_000_000  # of work, between looks at the clock
# A run that strays has ever longer rows, so its work gives it away before its gates do.
FIRST_WORK_PER_GATE = 600, 2000  # the least and the most that a first run is allowed
MOST_WORK_OVER_BEST = 3
# A long run must place such a share of the rotations within such a share of its gates and work.
CHECKPOINTS = (0.02, 0.05), (0.08, 0.14), (0.3, 0.4)
LEAST_CHECKED = 20
SETUP_WORK, COPY_WORK = 15_000, 1500
NEARLY = 0.8  # of the rotations: a run that is given up before then has failed
WORK_PER_FAILURE = 4000  # for each gate; with less, a second failure in a row ends the search
TUNING_SHARE = 0.4
CHILDREN = 3
MOST_WIDTH = 8
LEAST_STRIDE, MOST_STRIDES = 10, 100
BEAM_NOISES = (0.3, 0.5, 0.8)
AHEAD_PRICES = (0.15, 0.25, 0.4)  # gates for each unit of cost in view
CLOSING_PRICES = (0.05, 0.15, 0.3)  # and of the Clifford's


class RouterSearch:
    """A solver for the segments of one form, each of which starts from the last one's settings."""

    def __init__(
        self,
        work_per_gate: float,
        seed: int,
        is_late: Callable[[], bool],
        depth_power: float,
        depth_aversion: float = 0.0,
        uses_rzz: bool = False,
    ) -> None:
        """Args:
        work_per_gate: For each gate of a segment's form.
        depth_power: Runs are compared by their gates times their depth to this power.
        """
        self._work_per_gate, self._random, self._is_late = work_per_gate, Random(seed), is_late
        self._depth_power, self._depth_aversion, self._uses_rzz = (
            depth_power,
            depth_aversion,
            uses_rzz,
        )
        self._former: list[Settings] = []
        self._best: Router | None = None
        self._most_gates = self._work_left = self._run_work = 0.0

    def __call__(self, rotations: Rotations, sites: Sites, most_gates: float) -> Router | None:
        self._best, self._most_gates = None, most_gates
        self._work_left = self._work_per_gate * len(rotations.tape)
        least, most = (limit * (most_gates + sites.size) for limit in FIRST_WORK_PER_GATE)
        if rotations.count <= sites.size:  # nearly a Clifford, which takes long but cannot stray
            most = inf
        self._run_work = min(max(self._work_left, least), most) / MOST_WORK_OVER_BEST
        failures = 0
        for settings in dict.fromkeys(
            [*self._former, *map(self._steered, first_settings(rotations))]
        ):
            router = self._try(rotations, sites, settings)
            failures += router.placed < NEARLY * rotations.count
            is_spent = self._work_left < 0 and (self._best or not self._former)
            if is_spent or (
                not self._best and failures > self._work_per_gate // WORK_PER_FAILURE + 1
            ):
                break
        while self._best and self._best.steps.spent and self._affords(2 * CHILDREN):
            widest = MOST_WIDTH * CHILDREN * self._run_work / (1 - TUNING_SHARE)
            enough = self._work_left - TUNING_SHARE * min(self._work_left, widest)
            while self._work_left > enough and not self._is_late():
                self._try(rotations, sites, self._best.settings.varied(self._random))
            self._offer(self._beam(self._best))
        self._former = [self._best.settings] if self._best else []
        return self._best

    def _steered(self, settings: Settings) -> Settings:
        return settings._replace(depth_aversion=self._depth_aversion, uses_rzz=self._uses_rzz)

    def _affords(self, runs: int) -> bool:
        return self._work_left > runs * self._run_work and not self._is_late()

    def _try(self, rotations: Rotations, sites: Sites, settings: Settings) -> Router:
        router = Router(rotations, sites, settings, self._random.getrandbits(63))
        limit = self._most_gates
        if self._best:
            limit = min(limit, self._best.steps.spent * 1.5 ** min(self._depth_power, 1))
        work = MOST_WORK_OVER_BEST * self._run_work
        if self._keeps_pace(router, limit, work):
            self._advance(router, ALL, limit, work - router.work)
        self._work_left -= SETUP_WORK
        if self._offer(router):
            self._run_work = router.work + SETUP_WORK
        return router

    def _keeps_pace(self, router: Router, most_gates: float, work: float) -> bool:
        for share, allowance in CHECKPOINTS:
            goal = int(share * router.rotations.count)
            gates = min(most_gates, allowance * most_gates + 2 * router.sites.size)
            own_work = allowance * work - router.work
            if goal >= LEAST_CHECKED and not self._advance(router, goal, gates, own_work):
                return False
        return True

    def _advance(self, router: Router, goal: int, most_gates: float, work: float) -> bool:
        """Whether it got that far."""
        first = router.work
        while not (router.is_done or router.placed >= goal or router.steps.spent > most_gates):
            if router.work - first > work or self._is_late():
                break
            router.advance(goal, most_gates, int(min(SLICE, work)))
        self._work_left -= router.work - first
        return router.is_done or router.placed >= goal

    def _offer(self, router: Router | None) -> bool:
        if not (router and router.is_done and router.steps.spent <= self._most_gates):
            return False
        if self._best and self._merit(router) >= self._merit(self._best):
            return False
        self._best = router
        return True

    def _merit(self, router: Router) -> float:
        return round(router.steps.spent * router.steps.depth**self._depth_power, 6)

    def _beam(self, model: Router) -> Router | None:
        """Randomised children are compared, every few rotations, by gates so far and to come."""
        random, count, spent = self._random, model.rotations.count, model.steps.spent
        width = int(min(max(self._work_left / (CHILDREN * self._run_work), 1), MOST_WIDTH))
        noise, ahead_price = random.choice(BEAM_NOISES), random.choice(AHEAD_PRICES)
        closing_price = random.choice(CLOSING_PRICES)
        depth_price = self._depth_power * spent / max(model.steps.depth, 1)
        # A view that slides shows no sign of the rotations that a child has placed beyond its goal.
        rebate = spent / max(count, 1) * (model.settings.turn_weight < 0.99)

        def prospect(router: Router) -> float:
            ahead, closing = router.costs_to_come()
            past = router.steps.spent + depth_price * router.steps.depth
            return past + ahead_price * ahead + closing_price * closing - rebate * router.placed

        size = width * (CHILDREN + 1)
        spare = [Router(model.rotations, model.sites, model.settings, 0) for _ in range(size)]
        kept, stride = [spare.pop()], max(LEAST_STRIDE, count // MOST_STRIDES)
        for goal in [*range(stride, count, stride), ALL]:
            children: dict[float, Router] = {}
            for parent in kept:
                for number in range(CHILDREN):
                    child = spare.pop()
                    child.copy_from(parent)
                    child.shake(random.getrandbits(63), noise if number else model.settings.noise)
                    work = MOST_WORK_OVER_BEST * self._run_work
                    is_there = self._advance(child, goal, 1.2 * self._most_gates, work)
                    self._work_left -= COPY_WORK
                    if not is_there or children.setdefault(prospect(child), child) is not child:
                        spare.append(child)
            ranked = [children[key] for key in sorted(children)]
            spare, kept = spare + kept + ranked[width:], ranked[:width]
        self._work_left -= size * SETUP_WORK
        return min(kept, key=self._merit, default=None)
