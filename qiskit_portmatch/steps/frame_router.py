"""Synthesises and routes in one search: on the map, or with every pair coupled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from qiskit_portmatch.device import Device
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.search import Credit
from qiskit_portmatch.steps._frame_trials import frame_routings
from qiskit_portmatch.steps._reshaping import is_routed_afterwards, rewritten_unrouted
from qiskit_portmatch.steps._routings import routed_child

MOST_ALL_PAIRS_QUBITS = 32


def _size(node: Node, task: Task) -> float:
    is_wanted = task.options.uses_frames and node.structure.is_within_limits
    return node.experiment.tape.count(2) * is_wanted


def _size_on_the_map(node: Node, task: Task) -> float:
    return _size(node, task) * (task.has_map and not node.structure.has_whole_gates)


def _on_the_map(node: Node, turn: Turn) -> Iterator[Node]:
    task, form = turn.task, node.experiment.form
    *_, whole = (one for one in node.lineage() if one.kind is Kind.UNROUTED)
    gates = task.routed_gates * min(form.count(2) / max(whole.experiment.tape.count(2), 1), 1)
    for routed in frame_routings(form, node, task.coupling, gates, turn):
        yield routed_child(node, "frame router", routed, "frames", task)


def _size_on_any_pairs(node: Node, task: Task) -> float:
    is_routed = task.has_map or task.is_routed_later
    return _size(node, task) * (
        not is_routed or (task.contract.moves_end and is_routed_afterwards(node, task))
    )


def _on_any_pairs(node: Node, turn: Turn) -> Iterator[Node]:
    """Or, where those are too many, on the pairs that the circuit uses."""
    task, form = turn.task, node.experiment.form
    pairs, gates = list(form.pair_counts()), form.count(2)
    wires = sorted({wire for pair in pairs for wire in pair})
    edges = combinations(wires, 2) if len(wires) <= MOST_ALL_PAIRS_QUBITS else pairs
    own = turn._replace(most_gates=min(turn.most_gates, 1.2 * gates))
    own = own._replace(trials=turn.trials // 2) if task.has_map else own
    for routed in frame_routings(form, node, CouplingGraph(task.size, wires, edges), gates, own):
        credit = Credit(Counter(["frames"]), Counter(frames=gates - routed.form.count(2)))
        child = node.child(*routed, kind=Kind.RESHAPED, name="frames", credit=credit)
        yield (
            rewritten_unrouted(child, Device(), turn) if is_routed_afterwards(node, task) else child
        )


ON_THE_MAP = Step([Kind.UNROUTED], _size_on_the_map, _on_the_map, by_moves)
ON_ANY_PAIRS = Step([Kind.UNROUTED], _size_on_any_pairs, _on_any_pairs, by_moves)
