"""Lays a ring on a longer one, and reaches over each spare qubit, which is zero, in three gates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qiskit_portmatch.graph import PauliForm, Tape, gate_kinds
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.pauli import axis_of, controlled_kind, straightened
from qiskit_portmatch.pauli.clifford_group import X, Z
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.routing import Shape
from qiskit_portmatch.steps._outcomes import trimmed_child
from qiskit_portmatch.steps._starts import needs_a_start, track_along

SPARE_PRICE = 2.0  # in edges of the track


def _size(node: Node, task: Task) -> float:
    if not (task.contract.may_use_zeros and needs_a_start(node, task)):
        return 0
    graph = node.structure.pair_graph
    is_a_ring = graph.is_a_chain and graph.cycles == 1 and len(graph.weights) == len(graph.wires)
    return len(graph.wires) * (is_a_ring and not node.experiment.inner_pairs)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, order = turn.task, node.structure.pair_graph.chain_order()
    track = track_along(node, Shape(len(order), True, spare_price=SPARE_PRICE), turn)
    busy = node.experiment.busy_qubits
    if not len(order) < len(track) <= 2 * len(order) or len(busy) > len(order):
        return
    places = {wire: track[at * len(track) // len(order)] for at, wire in enumerate(order)}
    starts, spares = task.coupling.completed(places, busy), {}
    for at, site in enumerate(track):
        if site not in places.values():
            spares[frozenset((track[at - 1], track[(at + 1) % len(track)]))] = site
    placed = node.child(node.experiment.form.relabelled(starts), Relocation(starts, starts))
    child = trimmed_child(
        placed, _bridged(placed.experiment.form, spares), task, uses_readout=False
    )
    if child.experiment.fits:
        yield replace(child, kind=Kind.PLACED, name=f"{node.name}, bridged")


def _bridged(form: PauliForm, spares: dict[frozenset[int], int]) -> PauliForm:
    """The spare takes a copy of one control, stands in for it, and gives the copy back."""
    out = PauliForm(Tape(form.wire_count))
    out.shift_phase(form.global_phase())
    for (kind, wires, angles), tag in zip(form.records(), form.tags(), strict=True):
        spare = spares.get(frozenset(wires)) if kind in gate_kinds.CONTROLLED else None
        if spare is None:
            out.append(kind, wires, angles, tag)
            continue
        copying = controlled_kind(axis_of(kind, 0), X), (wires[0], spare)
        for gate in copying, (controlled_kind(Z, axis_of(kind, 1)), (spare, wires[1])), copying:
            out.append(*gate)
    return straightened(out)


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
