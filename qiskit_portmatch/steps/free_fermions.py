"""Multiplies out each network of matchgates, and decomposes it again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_reading
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.steps._pieces import holds_networks, with_pieces
from qiskit_portmatch.synthesis import fermion_pieces


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * holds_networks(node, task)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, run = turn.task, turn.run
    with run.timing("synthesis"):
        source = node.structure.matchgates
        node = node.child(tape := source.tape, is_native=True)
        regions = node.experiment.regions
        zeros = usable_zeros(tape, regions, task.contract.starts_at_zero)
        is_from_zero = len(zeros.wires) == tape.wire_count
        contract = replace(
            task.contract, starts_at_zero=is_from_zero, budget=task.budget_left(node)
        )
        gate_loss = task.device.calibration.typical_pair_loss or inf
        pieces = fermion_pieces(source, regions, contract, gate_loss, run.is_late)
        made = with_pieces(node, pieces, contract) if pieces else None
    if made:
        form = FormRewriter(task.cost.unplaced, run).merged(made.experiment.form)
        yield replace(made.child(form, kind=Kind.UNROUTED, credit=run.credit), name="free fermions")


STEP = Step([Kind.READ, Kind.UNROUTED], _size, _run, by_reading)
