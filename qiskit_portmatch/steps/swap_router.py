"""Routes blocks on two qubits by swaps: freely, or one step for all that repeat it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.places import CouplingGraph, Routed
from qiskit_portmatch.routing import Interactions, Repeat, SwapRouting, swap_work
from qiskit_portmatch.search import Run
from qiskit_portmatch.steps._routings import (
    Start,
    blocks_to_route,
    routed_child,
    share_of,
    starts_of,
    windowed,
)

STEP_SHARE = 0.4  # of the turn, for rewriting the one step


class _Trial(NamedTuple):
    interactions: Interactions
    repeat: Repeat | None  # None to route freely
    coupling: CouplingGraph
    start: Start
    work: float
    step_sweeps: float


def _size(node: Node, task: Task) -> float:
    blocks = blocks_to_route(node, task)
    return len(blocks.interactions.all) * share_of(blocks) if blocks else 0


def _run(node: Node, turn: Turn) -> list[Node]:
    made = _routings(node, turn.halved())
    return sorted(made, key=lambda one: turn.task.rank(one.experiment)[1:])[: turn.trials]


def _routings(node: Node, turn: Turn) -> Iterator[Node]:
    task, blocks = turn.task, node.structure.blocks
    assert blocks
    work = swap_work(turn.sweeps, _size(node, task))
    sweeps = STEP_SHARE * turn.sweeps * (share_of(blocks) < 1 and not task.cost.keeps_layers)
    trials = [
        _Trial(
            blocks.interactions,
            blocks.repeat if number % 2 else None,
            task.coupling,
            start,
            work,
            sweeps,
        )
        for number, start in enumerate(starts_of(turn))
    ]
    for trial, result in zip(trials, turn.run.map(_routed, trials, task.cost), strict=True):
        if result and result[0]:
            name = "swap router, one step for all" if trial.repeat else "swap router"
            yield routed_child(node, name, result[0], "swaps", task)


def _routed(run: Run, trial: _Trial, cost: Cost) -> Routed | None:
    source, coupling, start = trial.interactions, trial.coupling, trial.start
    if (starts := start.found(source.pairs(), source.form.used_wires(), coupling, run)) is None:
        return None
    routing = SwapRouting(coupling, cost.wait_price, trial.work, run.next_seed(), run.is_late)
    with run.timing("swaps"):
        if trial.repeat is None:
            return routing.freely(source, starts, start.may_move)
        rewrite = partial(windowed, run, cost=cost.guide, sweeps=trial.step_sweeps)
        return routing.step_by_step(
            source, trial.repeat, starts, start.may_move, rewrite if trial.step_sweeps else None
        )


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
