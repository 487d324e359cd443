"""Spends an amount of work on the swap router: on settings and starts, and then on a beam."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from random import Random
from typing import Any, NamedTuple

from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing._joining import swaps_to
from qiskit_portmatch.routing.placement._paths import along_a_line
from qiskit_portmatch.routing.swap._beam import SwapBeam
from qiskit_portmatch.routing.swap._interactions import Interaction, Move
from qiskit_portmatch.routing.swap._router import SwapRouter
from qiskit_portmatch.routing.swap._task_graph import TaskGraph

TUNING_SHARE = 0.45
BEAM_WORK, MOST_WIDTH = 4.0, 48  # the first is of each unit of width, in greedy runs
STRIDE, LONG_STRIDE = 4, 2000  # tasks between comparisons, and between looks at the clock
BEAM_NOISE = 1.5
DISTANCE_PRICE = 2.5  # gates for each step between partners in view
REBATE = 0.8  # of a task's usual price, for a run that is ahead of the others
SETUP_WORK = 40_000  # of a run
HOMING_GATES = 3.0  # for each step that is left


class _Settings(NamedTuple):
    fade: float = 0.6  # the weight of a task against one a level earlier
    view: int = 200  # tasks
    thrift: float = 0.15  # the gain in distance that each gate of a swap must bring
    lateness: float = 0.1  # and each that comes near the end of the schedule
    margin: int = 1  # layers, which count as near
    waiting: float = 0.005  # and each layer for which one qubit waits for the other
    earliness: float = 0.15  # the gain that is given up for a swap one layer sooner
    homing: float = 0.5  # the weight of home, against the last task
    noise: float = 0.05

    def varied(self, random: Random) -> _Settings:
        changes: dict[str, Any] = {}
        for name in random.sample(sorted(_RANGES), random.randint(1, 3)):
            (least, most), factor = _RANGES[name], random.choice((0.5, 0.7, 1.4, 2.0))
            value = getattr(self, name)
            value = value**factor if name == "fade" else max(value, most / 30) * factor
            value = min(max(value, least), most)
            changes[name] = round(value) if isinstance(most, int) else value
        return self._replace(**changes)


# Qubits that wait for a barrier may as well move for what comes well after it.
_PAST_BARRIERS = _Settings(fade=0.9, thrift=0.05, lateness=0.3, earliness=1.0)
_RANGES = {
    "fade": (0.1, 0.98),
    "view": (10, 400),
    "thrift": (0.01, 0.8),
    "lateness": (0.0, 1.0),
    "margin": (0, 30),
    "waiting": (0.0, 0.1),
    "earliness": (0.0, 3.0),
    "homing": (0.05, 1.0),
}


class Plan(NamedTuple):
    starts: list[int]
    moves: list[Move]
    price: float  # in gates, waiting included


class _Attempt(NamedTuple):
    price: float
    starts: list[int]
    ends: list[int]
    settings: _Settings
    moves: list[Move]


class SwapSearch:
    def __init__(
        self,
        tasks: Sequence[Interaction],
        wire_count: int,
        coupling: CouplingGraph,
        wait_price: float,
        seed: int,
        is_late: Callable[[], bool],
    ) -> None:
        """Args: wait_price: Of one qubit's waiting for one layer, in gates."""
        self._tasks, self._coupling, self._is_late = tasks, coupling, is_late
        self._random, self._wire_count = Random(seed), wire_count
        self._wires = {wire for one in tasks if one.needs_edge for wire in one.pair}
        self._layer_price = wait_price * len(self._wires)
        self._router = self._router_of(tasks)
        self._comes_home, self._work_left = False, 0.0

    def plan(
        self, starts: Sequence[int], work: float, moves_start: bool, homing: Collection[int] = ()
    ) -> Plan | None:
        """None if it is late, or if the coupling does not join some pair.

        Args:
            homing: The wires that must end where they start.
        """
        router, random, self._comes_home = self._router, self._random, bool(homing)
        pairs = {one.pair for one in self._tasks if one.needs_edge}
        if not self._coupling.joins((starts[a], starts[b]) for a, b in pairs):
            return None
        # Where few tasks share a level, as between many barriers, later levels must count more.
        levels = 1 + abs(self._tasks[-1].level - self._tasks[0].level)
        fade = 0.4 ** min(2.0, 2 * len(self._tasks) / levels / len(self._wires))
        first = _Settings(fade=fade, lateness=min(0.3, 0.03 * self._layer_price))
        self._work_left = work
        if (best := self._run(router, list(starts), first)) is None:
            return None
        run_work = work - self._work_left
        if not all(one.needs_edge for one in self._tasks[: -self._wire_count] or self._tasks):
            best = _better(best, self._run(router, list(starts), _PAST_BARRIERS))
        line = along_a_line(sorted(pairs), starts, self._coupling) if moves_start else None
        best = _better(best, self._run(router, line, first) if line else None)
        turns_round = moves_start and not homing and work > 4 * run_work
        back = self._router_of(self._tasks[::-1]) if turns_round else None
        while self._work_left - run_work > (1 - TUNING_SHARE) * work and not self._is_late():
            settings, origin = best.settings.varied(random), best.starts
            if back and random.random() < 0.4 and (mirror := self._run(back, best.ends, settings)):
                origin = mirror.ends
            best = _better(best, self._run(router, origin, settings))
        while (width := int(self._work_left / (BEAM_WORK * run_work))) > 0 and not self._is_late():
            width = min(width, MOST_WIDTH)
            best = _better(best, self._run(router, best.starts, best.settings, width, best.price))
            if width < MOST_WIDTH:
                break
        goals = {best.ends[wire]: best.starts[wire] for wire in homing}
        return Plan(best.starts, [*best.moves, *swaps_to(goals, self._coupling)], best.price)

    def _router_of(self, tasks: Sequence[Interaction]) -> SwapRouter:
        coupling = self._coupling
        edges = [
            (a, b, coupling.edge_prices.get((min(a, b), max(a, b)), 1.0))
            for a, b in coupling.graph.edge_list()
        ]
        task_graph, seed = TaskGraph(tasks, self._wire_count), self._random.getrandbits(63)
        return SwapRouter(task_graph, coupling.distances, edges, seed)

    def _run(
        self,
        router: SwapRouter,
        starts: list[int],
        settings: _Settings,
        width: int = 0,
        usual_price: float = 0.0,
    ) -> _Attempt | None:
        """Greedy, unless it has a width."""
        own: Any = settings._asdict()
        self._work_left += router.work - SETUP_WORK
        router.begin(starts, own, self._comes_home)
        count = len(self._tasks)
        beam = SwapBeam(router, self._layer_price, DISTANCE_PRICE, REBATE * usual_price / count)
        stride, noise = (STRIDE, BEAM_NOISE) if width else (LONG_STRIDE, 0.0)
        is_done = beam.search(max(width, 1), stride, noise, self._is_late)
        self._work_left -= router.work
        if not is_done:
            return None
        gates, layers, distance, ends = beam.outcome()
        price = gates + self._layer_price * layers + HOMING_GATES * distance
        return _Attempt(round(price, 6), starts, ends, settings, router.moves())


def _better(best: _Attempt, other: _Attempt | None) -> _Attempt:
    return other if other and other.price < best.price else best
