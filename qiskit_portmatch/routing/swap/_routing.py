"""Takes a circuit of interactions through the swap router: freely, or a repeated step at a time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from qiskit_portmatch.graph import PauliForm, layer_order
from qiskit_portmatch.places import CouplingGraph, Occupancy, Routed
from qiskit_portmatch.routing.swap._interactions import Interaction, Interactions, Move
from qiskit_portmatch.routing.swap._repeats import Repeat, replayed
from qiskit_portmatch.routing.swap._search import Plan, SwapSearch
from qiskit_portmatch.routing.swap._step_rewriting import StepRewriter
from qiskit_portmatch.routing.swap._writing import written

LEAST_BLOCKS = 30  # that the work is counted for
WORK_PER_SWEEP = 8333  # for each block: it takes as long as one try of a window at each gate


def swap_work(sweeps: float, blocks: float) -> float:
    return WORK_PER_SWEEP * sweeps * (blocks + LEAST_BLOCKS)


class SwapRouting(NamedTuple):
    coupling: CouplingGraph
    wait_price: float  # of one qubit's waiting for one layer, in gates
    work: float
    seed: int
    is_late: Callable[[], bool]

    def freely(
        self,
        source: Interactions,
        starts: Sequence[int],
        moves_start: bool = False,
        comes_home: bool = False,
    ) -> Routed | None:
        plan = self._plan(source, source.all, starts, moves_start, range(len(starts) * comes_home))
        return plan and written(source, plan.starts, plan.moves)

    def towards(self, source: Interactions, ends: Sequence[int]) -> Routed | None:
        """From wherever suits these ends best."""
        plan, last = self._plan(source, source.all[::-1], ends), len(source.all) - 1
        if plan is None:
            return None
        moves = [last - move if isinstance(move, int) else move for move in plan.moves]
        return written(source, _after(ends, moves), moves[::-1])

    def step_by_step(
        self,
        source: Interactions,
        repeat: Repeat,
        starts: Sequence[int],
        moves_start: bool,
        rewrite: Callable[[PauliForm], PauliForm] | None = None,
    ) -> Routed | None:
        """Every second step runs backwards if it may. Otherwise each ends where it began."""
        paired = {wire for one in repeat.step if one.needs_edge for wire in one.pair}
        plan = self._plan(
            source, repeat.step, starts, moves_start, () if repeat.is_mirrored else paired
        )
        if plan is None:
            return None
        steps, rest = replayed(source, repeat, _in_layers(plan, repeat.step))
        tasks = [source.all[number] for number in rest]
        places = _after(plan.starts, [move for moves in steps for move in moves])
        if (tail := self._replace(work=self.work / 4)._plan(source, tasks, places)) is None:
            return None
        steps.append([rest[move] if isinstance(move, int) else move for move in tail.moves])
        return written(source, plan.starts, *steps, rewrite=rewrite and StepRewriter(rewrite))

    def _plan(
        self,
        source: Interactions,
        tasks: Sequence[Interaction],
        starts: Sequence[int],
        moves_start: bool = False,
        homing: Collection[int] = (),
    ) -> Plan | None:
        if not any(one.needs_edge for one in tasks):
            return Plan(list(starts), list(range(len(tasks))), 0.0)
        wires, price = source.form.wire_count, self.wait_price
        search = SwapSearch(tasks, wires, self.coupling, price, self.seed, self.is_late)
        return search.plan(starts, self.work, moves_start, homing)


def _after(starts: Sequence[int], moves: Sequence[Move]) -> list[int]:
    now = Occupancy(starts)
    for move in moves:
        if not isinstance(move, int):
            now.swap(*move)
    return now.places


def _in_layers(plan: Plan, tasks: Sequence[Interaction]) -> list[Move]:
    """So that every replay of them falls into the same layers."""
    now, gates = Occupancy(plan.starts, 1 + max(max(one.wires) for one in tasks)), []
    for move in plan.moves:
        if isinstance(move, int):
            gates.append([now.places[wire] for wire in tasks[move].wires])
        else:
            gates.append(list(move))
            now.swap(*move)
    return [plan.moves[index] for index in layer_order(gates)]
