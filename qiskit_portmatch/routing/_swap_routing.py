"""Takes a circuit of interactions through the swap router: freely, or a repeated step at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qiskit_portmatch.routing._coupling import CouplingGraph
from qiskit_portmatch.routing._interaction_writing import written
from qiskit_portmatch.routing._interactions import Interaction, Interactions, Move
from qiskit_portmatch.routing._placement import Occupancy, Routed
from qiskit_portmatch.routing._repeats import Repeat, replayed
from qiskit_portmatch.routing._swap_search import Plan, SwapSearch


class SwapRouting(NamedTuple):
    coupling: CouplingGraph
    wait_price: float  # of one qubit's waiting for one layer, in gates
    work: float
    seed: int
    is_late: Callable[[], bool]

    def freely(
        self, source: Interactions, starts: Sequence[int], moves_start: bool, comes_home: bool
    ) -> Routed | None:
        plan = self._plan(source, source.all, starts, moves_start, comes_home)
        return plan and written(source, plan.starts, plan.moves)

    def towards(self, source: Interactions, ends: Sequence[int]) -> Routed | None:
        """From wherever suits these ends best."""
        plan, last = self._plan(source, source.all[::-1], ends), len(source.all) - 1
        if plan is None:
            return None
        moves = [last - move if isinstance(move, int) else move for move in plan.moves]
        return written(source, _after(ends, moves), moves[::-1])

    def step_by_step(
        self, source: Interactions, repeat: Repeat, starts: Sequence[int], moves_start: bool
    ) -> Routed | None:
        """Every second step runs backwards if it may. Otherwise each ends where it began."""
        plan = self._plan(source, repeat.step, starts, moves_start, not repeat.is_mirrored)
        if plan is None:
            return None
        moves, rest = replayed(source, repeat, _in_layers(plan, repeat.step))
        if rest:
            tasks, places = [source.all[number] for number in rest], _after(plan.starts, moves)
            if (tail := self._replace(work=self.work / 4)._plan(source, tasks, places)) is None:
                return None
            moves += [rest[move] if isinstance(move, int) else move for move in tail.moves]
        return written(source, plan.starts, moves)

    def _plan(
        self,
        source: Interactions,
        tasks: Sequence[Interaction],
        starts: Sequence[int],
        moves_start: bool = False,
        comes_home: bool = False,
    ) -> Plan | None:
        if not any(one.needs_edge for one in tasks):
            return Plan(list(starts), list(range(len(tasks))), 0.0)
        wires, price = source.form.wire_count, self.wait_price
        search = SwapSearch(tasks, wires, self.coupling, price, self.seed, self.is_late)
        return search.plan(starts, self.work, moves_start, comes_home)


def _after(starts: Sequence[int], moves: Sequence[Move]) -> list[int]:
    now = Occupancy(starts)
    for move in moves:
        if not isinstance(move, int):
            now.swap(*move)
    return now.places


def _in_layers(plan: Plan, tasks: Sequence[Interaction]) -> list[Move]:
    """Each as early as it can be, so that every replay of them falls into the same layers."""
    wire_count = 1 + max(max(one.wires) for one in tasks)
    now, layers = Occupancy(plan.starts, wire_count), []
    latest: dict[int, tuple[int, frozenset[int]]] = {}  # by qubit: its layer, and its partners
    for move in plan.moves:
        on = (
            frozenset(now.places[w] for w in tasks[move].wires)
            if isinstance(move, int)
            else frozenset(move)
        )
        before = [latest.get(qubit, (0, frozenset())) for qubit in on]
        layers.append(max(layer for layer, _ in before) + any(own != on for _, own in before))
        latest |= dict.fromkeys(on, (layers[-1], on))
        if not isinstance(move, int):
            now.swap(*move)
    return [plan.moves[at] for at in sorted(range(len(layers)), key=layers.__getitem__)]
