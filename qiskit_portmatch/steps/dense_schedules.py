"""Runs a dense layer, such as a Fourier transform, by a fixed schedule."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.places import CouplingGraph, Routed
from qiskit_portmatch.routing import SwapRouting, laddered, round_a_core, starred, swap_work, twined
from qiskit_portmatch.steps._routings import blocks_to_route, routed_child

ENDS_SHARE = 1 / 8  # of a swap router's work, for what precedes and follows the dense part


def _size(node: Node, task: Task) -> float:
    own = node.experiment
    is_plain = node.structure.is_within_limits and not (
        own.inner_pairs or node.structure.has_whole_gates
    )
    return own.tape.count(2) * (is_plain and task.options.uses_frames and not task.is_routed_later)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task = turn.task
    with turn.run.timing("frames"):
        found = dict(_on_a_line(node, turn) if task.has_map else _on_any_pairs(node, task))
    for name, routed in found.items():
        is_unmoved = routed and list(routed.relocation.starts) == list(range(task.size))
        if routed and (task.contract.moves_start or is_unmoved):
            yield routed_child(node, name, routed, "frames", task)


def _on_any_pairs(node: Node, task: Task) -> Iterator[tuple[str, Routed | None]]:
    form = node.experiment.form
    coupling = CouplingGraph(task.size, set().union(*form.pair_counts()), ())
    yield "star", starred(form, coupling, task.contract.moves_end, form.count(2))


def _on_a_line(node: Node, turn: Turn) -> Iterator[tuple[str, Routed | None]]:
    """Also for a dense part within a larger circuit, and for a band."""
    task, form, run = turn.task, node.experiment.form, turn.run
    blocks = blocks_to_route(node, task) if node.structure.lone_share < 0.5 else None
    if blocks is None or blocks.layers:
        if blocks is None or blocks.steps == 1:  # or else one layer is routed for all
            yield "twine", twined(form, task.coupling, task.contract, turn.most_gates)
        return
    tasks = blocks.interactions.all
    work = swap_work(ENDS_SHARE * turn.sweeps, len(tasks))
    routing = SwapRouting(task.coupling, task.cost.wait_price, work, run.next_seed(), run.is_late)
    is_all_terms = all(one.block and one.block.term for one in tasks if one.needs_edge)
    for name, schedule in ("twine", twined), ("ladders", laddered):
        on_the_line = partial(
            schedule, coupling=task.coupling, contract=task.contract, most_gates=turn.most_gates
        )
        found = [round_a_core(blocks.interactions, on_the_line, routing)]
        found += (
            [on_the_line(form)] if is_all_terms or (schedule is twined and not found[0]) else []
        )
        yield name, min(filter(None, found), key=lambda one: one.form.count(2), default=None)


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
