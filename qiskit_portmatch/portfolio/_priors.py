"""The scheduler's one table: what each step is expected to give, and the work that it gets.

A step's *hope* is the cost that it is expected to reach. For a step that routes, that is a share of
Qiskit's routing after a probe; the step runs if that would beat every routing so far. For a step
that improves a routed circuit, it is a share of that circuit's own cost. With 0 it always runs.
Each later round expects more of the steps that have not run, so a hope of 1 only puts a step off.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from qiskit_portmatch.nodes import Node, SameStart, Step, Task
from qiskit_portmatch.steps import (
    approximating,
    as_it_stands,
    bridging,
    carrying,
    cheaper_ends,
    commuting_layers,
    compressing,
    dense_schedules,
    excitations,
    frame_router,
    free_fermions,
    gathering,
    growing,
    kicks,
    mending,
    moving_stock,
    named_gates,
    numerical_windows,
    own_rules,
    polishing,
    probing,
    relocating,
    rewriting_unrouted,
    rowcol,
    rowcol_in_place,
    sabre,
    sabre_within_bodies,
    swap_router,
    tracks,
    trimming,
    unrouting,
    wide_gates_at_the_ends,
)

LEAST_GAIN = 0.02  # that a step must promise; less is within the luck of a seed
LUCK = 0.87  # of its last result: what a step may reach with other seeds and more work
OPTIMISM = 0.8  # on the hope of a step that has not run, for each round
NEAR_MISS = 1.05  # a router that is further behind sits out twice as many rounds each time
POLISHED_SHARE = 0.94  # of its gates, which a long search may leave of a routing
FINISH_GAIN = 1.3  # an estimate may be so much over what Qiskit's last passes leave
FINISH_MARGIN = 1.15  # and they may reverse two estimates that are so far apart
MOST_OVER_QISKIT, MOST_OVER_LEADER = 1.2, 1.5  # in gates, for a routing that rewriting may save
HEAD_START = 0.8  # of the cost of Qiskit's routing: a start that does so well gets every trial
OUTWEIGHED = 2.0  # times the lightest circuit: one so heavy is not worth a slow step
ROUTING_SHARE = 0.5  # of a time limit
MOST_FINALISTS = 3  # under one contract, if the first ones are refused or lose
# A duration ends once so much effort is spent, and a round has gained under this share.
PATIENCE, LEAST_PROGRESS = 32, 0.01


class Phase(Enum):
    """In the order of a round."""

    SYNTHESISE = auto()
    TRIM = auto()
    PLACE = auto()
    ROUTE = auto()
    REWRITE = auto()
    TRIM_AGAIN = auto()
    RELOCATE = auto()
    AT_ONCE = auto()  # on each new node, before it is compared with any other


class Case(NamedTuple):
    """Another hope, for circuits of one kind. The first case that holds counts."""

    holds: Callable[[Node, Task], bool]  # of the unrouted circuit
    hope: float
    share: Callable[[Node], float] = lambda node: 1.0  # of the usual work


@dataclass(frozen=True, eq=False)
class Prior:
    step: Step
    phase: Phase
    hope: float = 0.0
    sweeps: float = 6.0  # at an effort of 1
    growth: float = 0.75  # the power of a greater effort by which those grow
    cases: Sequence[Case] = ()
    most: float = inf  # nodes in a round, for each two trials
    least_effort: float = 0.0  # of the rounds so far, or as much less as the user asked for
    is_random: bool = True  # or else another round would give the same
    momentum: float | None = None  # what has just shrunk will shrink by this power of that again


def goes_by_windows(node: Node, task: Task) -> bool:
    """Whether a probe that finds nothing is to be believed. It would miss a long Clifford."""
    is_plain = task.options.rules is None and not task.cost.keeps_layers
    has_short_cliffords = node.structure.rotations_per_gate >= 0.5
    return is_plain and has_short_cliffords and task.cost.is_led_by_two_qubit_gates


def is_laid_out(node: Node, task: Task) -> bool:
    """For the map, and long, in blocks or between layers of rotations. No router beats that."""
    own, is_as_given = node.structure, node.parent is not None and node.parent.parent is None
    if task.needs_routing or not task.has_map or task.options.rules is not None:
        return False
    is_long = node.experiment.gates >= 100 and not node.experiment.inner_pairs
    is_regular = own.lone_share <= 0.25 or own.rotations_per_gate > 2 or own.is_cut_short
    return is_long and is_regular and (is_as_given or node.experiment.fits)


def is_one_pass(node: Node, task: Task) -> bool:
    """Over a tree of pairs that fits the map. A router could only write it out again."""
    if task.needs_routing or not (task.has_map and node.experiment.fits):
        return False
    graph = node.structure.pair_graph
    return len(graph.blocks) < len(graph.wires)


def is_best_left_in_blocks(node: Node, task: Task) -> bool:
    """Qiskit or a fit shortens them far more than windows would, which only break them up."""
    is_fitted = any(isinstance(one.claim, SameStart) for one in node.lineage())
    is_overfull = node.experiment.gates > 1.2 * task.stock_gates
    return is_laid_out(node, task) and (is_fitted or is_overfull or node.structure.is_cut_short)


def is_in_blocks(node: Node, task: Task) -> bool:
    """Of several gates on one pair, which a swap joins for little."""
    return task.has_map and task.contract.moves_end and node.structure.lone_share <= 0.25


def is_in_single_gates(node: Node, task: Task) -> bool:
    return not is_in_blocks(node, task)


def is_dense(node: Node, task: Task) -> bool:
    """So many pairs meet that a fixed schedule wins, if the map has room for one."""
    return is_in_blocks(node, task) and task.width >= 10 and node.structure.density > 0.3


def repeats(node: Node, task: Task) -> bool:
    blocks = node.structure.blocks if is_in_blocks(node, task) and task.needs_routing else None
    return blocks is not None and blocks.steps > 1


def repeats_a_layer(node: Node, task: Task) -> bool:
    """Of commuting gates, whose order a router of blocks would keep."""
    return repeats(node, task) and bool(node.structure.blocks and node.structure.blocks.layers)


def repeats_at_length(node: Node, task: Task) -> bool:
    """In a short one, letting the qubits drift often beats one routing for all steps."""
    return task.routed_gates >= 600 and repeats(node, task)


def repeats_its_layers(node: Node, task: Task) -> bool:
    """And is to keep them, which rewriting each step on its own would undo."""
    return task.cost.keeps_layers and repeats(node, task)


def has_clifford_blocks(node: Node, task: Task) -> bool:
    """Qiskit halves those. As matchgates they gain more only in a network deeper than wide."""
    is_shallow = task.stock_gates < task.width * (task.width - 1)
    return is_shallow and not task.needs_routing and task.stock_gates < 0.55 * node.experiment.gates


def is_kicked(node: Node, task: Task) -> bool:
    """And not deeper than wide, so that merging its bonds gains all that matchgates could."""
    is_shallow = node.experiment.gates < task.width * (task.width - 1)
    blocks = node.structure.blocks if is_shallow and node.structure.is_in_bonds else None
    return bool(blocks and blocks.layers)


def has_many_rotations(node: Node, task: Task) -> bool:
    """They cut its linear blocks too small for RowCol."""
    return node.structure.rotations_per_gate >= 0.04


def is_a_long_clifford(node: Node, task: Task) -> bool:
    """Or nearly. Made afresh it takes about the square of its width, however long it was."""
    gates = node.experiment.gates
    return gates > task.width**2 and node.structure.rotations_per_gate * gates <= task.width


def has_long_strings(node: Node, task: Task) -> bool:
    """As in chemistry. Windows do more for those after a routing than before."""
    return task.has_map and node.structure.has_long_strings


def wants_few_layers(node: Node, task: Task) -> bool:
    return task.cost.keeps_layers


def has_no_map(node: Node, task: Task) -> bool:
    return not task.has_map


def _of_one_step(node: Node) -> float:
    """That has had a search of its own."""
    return min(1.0, 4 / node.structure.blocks.steps) if node.structure.blocks else 1.0


_NOT_IF_LAID_OUT = Case(is_laid_out, 1.2)
_NOT_IF_IT_FITS = [_NOT_IF_LAID_OUT, Case(is_one_pass, 1.2)]
_NOT_IF_SHALLOW = [Case(has_clifford_blocks, 1.2), Case(is_kicked, 1.2)]
_NOT_FOR_BLOCKS = Case(is_in_blocks, 1.0)
_ONLY_IF_LINEAR = [*_NOT_IF_IT_FITS, Case(has_many_rotations, 1.5)]
_ONLY_FOR_BLOCKS = [_NOT_IF_LAID_OUT, Case(is_in_single_gates, 1.2), Case(is_dense, 0.7)]
_UNROUTED = [*_NOT_IF_IT_FITS, Case(has_no_map, 0.1), _NOT_FOR_BLOCKS]
_REWRITING = [
    Case(is_best_left_in_blocks, inf, lambda node: 0.0),
    Case(is_laid_out, FINISH_GAIN, lambda node: 0.4),  # only once it has fewer gates than Qiskit's
    Case(repeats_its_layers, inf, lambda node: 0.0),
    Case(repeats_a_layer, 0.95, lambda node: _of_one_step(node) / 2),
    Case(repeats, 0.95, _of_one_step),
]

PRIORS = (
    Prior(named_gates.STEP, Phase.SYNTHESISE, is_random=False),
    Prior(wide_gates_at_the_ends.STEP, Phase.SYNTHESISE, is_random=False),
    Prior(unrouting.STEP, Phase.SYNTHESISE, is_random=False),
    Prior(carrying.STEP, Phase.SYNTHESISE, cases=_NOT_IF_SHALLOW, most=1, is_random=False),
    Prior(free_fermions.STEP, Phase.SYNTHESISE, cases=_NOT_IF_SHALLOW, most=1, is_random=False),
    Prior(trimming.STEP, Phase.TRIM, most=2, is_random=False),
    Prior(compressing.STEP, Phase.TRIM, 0.0, 1.0, most=0.5),
    # With a fit and without, since that may spoil a schedule.
    Prior(approximating.STEP, Phase.TRIM, most=2, is_random=False),
    Prior(kicks.STEP, Phase.TRIM, cases=_NOT_IF_SHALLOW[:1], most=1, is_random=False),
    Prior(as_it_stands.STEP, Phase.PLACE, is_random=False),
    Prior(moving_stock.STEP, Phase.PLACE, is_random=False),
    Prior(mending.STEP, Phase.PLACE, most=1, is_random=False),
    Prior(growing.STEP, Phase.PLACE, 0.0, 1.0, 0.5, most=1, is_random=False),
    Prior(tracks.STEP, Phase.PLACE, 0.0, 1.0, 0.5, most=1),
    Prior(bridging.STEP, Phase.PLACE, 0.0, 1.0, 0.5, most=1),
    Prior(gathering.STEP, Phase.ROUTE, 1.0, cases=[Case(wants_few_layers, 0.1)], is_random=False),
    Prior(own_rules.STEP, Phase.ROUTE, is_random=False),
    Prior(sabre_within_bodies.STEP, Phase.ROUTE, is_random=False),
    Prior(rowcol_in_place.STEP, Phase.ROUTE, 0.5, cases=_ONLY_IF_LINEAR),
    # A schedule takes no search, and halves the cost where it applies.
    Prior(dense_schedules.STEP, Phase.ROUTE, 0.2, 1.0, cases=[_NOT_IF_LAID_OUT], is_random=False),
    Prior(
        swap_router.STEP,
        Phase.ROUTE,
        0.3,
        4.5,
        cases=[*_ONLY_FOR_BLOCKS, Case(repeats_a_layer, 0.65)],
    ),
    Prior(commuting_layers.STEP, Phase.ROUTE, 0.1, 5.0, cases=_ONLY_FOR_BLOCKS[:2]),
    Prior(
        frame_router.ON_THE_MAP,
        Phase.ROUTE,
        0.3,
        cases=[
            *_NOT_IF_IT_FITS,
            Case(is_a_long_clifford, 0.05),
            Case(is_dense, 0.7),
            Case(repeats_at_length, 1.0),
        ],
    ),
    Prior(rowcol.ON_THE_MAP, Phase.ROUTE, 0.1, cases=_ONLY_IF_LINEAR),
    # Another routing by Sabre is much like Qiskit's.
    Prior(sabre.STEP, Phase.ROUTE, 0.97, cases=_UNROUTED),
    Prior(
        rewriting_unrouted.ON_ITS_PAIRS,
        Phase.ROUTE,
        0.9,
        cases=[*_UNROUTED, Case(has_long_strings, 1.0)],
    ),
    Prior(excitations.STEP, Phase.ROUTE, 0.8, cases=_UNROUTED),
    Prior(rowcol.ON_ANY_PAIRS, Phase.ROUTE, 0.8, cases=[*_ONLY_IF_LINEAR, *_UNROUTED]),
    # Gates on new pairs need new swaps, which mostly cost more than is saved.
    Prior(rewriting_unrouted.ON_ANY_PAIRS, Phase.ROUTE, 1.0, cases=_UNROUTED),
    Prior(frame_router.ON_ANY_PAIRS, Phase.ROUTE, 1.0, cases=_UNROUTED),
    Prior(sabre.AFTER_RESHAPING, Phase.AT_ONCE),
    Prior(as_it_stands.AFTER_RESHAPING, Phase.AT_ONCE),
    Prior(probing.STEP, Phase.AT_ONCE, 0.0, 0.8, 0.5, _REWRITING, momentum=0.3),
    # The qubits that a small circuit happens to land on say more of its loss than its routing does.
    Prior(relocating.STEP, Phase.AT_ONCE, 0.0, 0.4, 0.5),
    # With no map it has the time that routings would have taken.
    Prior(
        polishing.STEP,
        Phase.REWRITE,
        0.95,
        6.0,
        1.0,
        [*_REWRITING, Case(has_no_map, 0.95, lambda node: 3.0)],
        most=1,
        momentum=0.0,
    ),
    # A fit takes seconds.
    Prior(numerical_windows.STEP, Phase.TRIM_AGAIN, 0.95, 0.4, 1.0, most=0.5, least_effort=15),
    Prior(cheaper_ends.STEP, Phase.TRIM_AGAIN, 0.9, most=2),
    Prior(relocating.STEP, Phase.RELOCATE, 0.8, 1.0, 1.0, most=1),
)
