"""What the steps that route share: where a trial starts, and the node that it makes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.nodes import Blocks, Kind, Node, Task, Turn
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.places import CouplingGraph, Routed
from qiskit_portmatch.routing import annealed
from qiskit_portmatch.search import Credit, Run

ANNEALING_STEPS_PER_SWEEP, MOST_ANNEALING_STEPS = 3000, 18_000  # for each qubit

FULL_SEARCH_STEPS = 4  # a circuit that repeats more steps than these gets no more search in all


class Start(NamedTuple):
    """Of one trial."""

    places: Sequence[int] | None  # None to anneal
    annealing_steps: int
    may_move: bool

    def found(
        self,
        pairs: Sequence[tuple[int, int]],
        wires: Sequence[int],
        coupling: CouplingGraph,
        run: Run,
    ) -> list[int] | None:
        if self.places is not None:
            return list(self.places)
        with run.timing("placement"):
            return annealed(
                pairs, wires, coupling, self.annealing_steps, run.next_seed(), run.is_late
            )


def annealing_steps(turn: Turn) -> int:
    steps = min(ceil(ANNEALING_STEPS_PER_SWEEP * turn.sweeps), MOST_ANNEALING_STEPS)
    return max(steps, 1) * (turn.task.contract.moves_start and turn.task.contract.moves_end)


def starts_of(turn: Turn) -> list[Start]:
    """One for each trial."""
    if not (steps := annealing_steps(turn)):
        return [Start(range(turn.task.size), 0, False)] * turn.trials
    given = [*turn.starts, *[None] * turn.trials][: turn.trials]
    return [Start(places, steps, True) for places in given]


def routed_child(node: Node, name: str, routed: Routed, router: str, task: Task) -> Node:
    """The router is credited with what is saved of Qiskit's routing, beyond the steps before."""
    saved = node.experiment.tape.count(2) - routed.form.count(2)
    if task.has_map:
        saved = task.routed_gates - node.credit.saved.total() - routed.form.count(2)
    credit = Credit(Counter([router]), Counter({router: saved}))
    kind = Kind.PLACED if task.has_map else Kind.RESHAPED
    return node.child(*routed, kind=kind, name=name, credit=credit)


def may_swap(node: Node, task: Task) -> bool:
    return task.has_map and task.contract.moves_end and not node.experiment.is_pinned


def blocks_to_route(node: Node, task: Task) -> Blocks | None:
    is_wanted = may_swap(node, task) and (task.needs_routing or not node.experiment.fits)
    return node.structure.blocks if is_wanted and task.options.uses_frames else None


def share_of(blocks: Blocks) -> float:
    """Of the work that a circuit of its length would get."""
    return min(1.0, FULL_SEARCH_STEPS / blocks.steps)


def windowed(run: Run, form: PauliForm, cost: Cost, sweeps: float) -> PauliForm:
    """For one step of many. What windows gain on it, every step gains."""
    return FormRewriter(cost, run).windowed(form, sweeps, merges=False) if sweeps else form
