"""Leaves out what neither the readout nor the start state can show."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.steps._outcomes import as_far_as_read, read_paulis, trimmed_child
from qiskit_portmatch.trimming import TreePrices, from_zero, lightened, regrown

READOUT_SHARE = 0.05  # of its loss, since users mitigate it and the gates alone must gain too


def _size(node: Node, task: Task) -> float:
    return len(node.experiment.tape) * (task.contract.reads != "operator")


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, own, contract = turn.task, node.experiment, turn.task.contract
    with turn.run.timing("trimming"):
        zeros = usable_zeros(own.tape, own.regions, contract.starts_at_zero)
        # Each is a claim of its own, since a proof follows a change to one end best.
        trimmed = as_far_as_read(node, task)
        begun = from_zero(trimmed.experiment.form, own.regions, zeros)
        if begun is not trimmed.experiment.form:
            trimmed = as_far_as_read(trimmed_child(trimmed, begun, task, uses_readout=False), task)
        shortened = trimmed
        if len(zeros.wires) == own.tape.wire_count:
            trimmed = _regrown(trimmed, task) or _lightened(trimmed, task) or trimmed
    if trimmed is not shortened or len(trimmed.experiment.tape) < len(own.tape):
        yield replace(trimmed, name=f"{node.name}, trimmed")


def _regrown(node: Node, task: Task) -> Node | None:
    own = node.experiment
    form, contract = own.form, task.contract.on_wires(own.placement.ends)
    is_plain = all(set(term.values()) <= set("XYZ") for term in contract.terms)
    read = read_paulis(node, task) if is_plain else None
    coupling = task.coupling if task.has_map else None
    grown = regrown(form, own.regions, contract, read, coupling, _tree_prices(task))
    if not grown or (grown.form.count(2) >= form.count(2) and grown.form.depth(2) >= form.depth(2)):
        return None
    child, places = trimmed_child(node, grown.form, task, uses_readout=True), grown.places
    return (
        child.child(grown.form.relabelled(places), Relocation(places, places)) if places else child
    )


def _lightened(node: Node, task: Task) -> Node | None:
    light = lightened(node.experiment.form, task.coupling.hops if task.has_map else None)
    return None if light is None else trimmed_child(node, light, task, uses_readout=False)


def _tree_prices(task: Task) -> TreePrices:
    calibration = task.device.calibration
    losses = calibration.qubit_losses("measure", task.size) * task.contract.is_partly_read
    excess = np.maximum(losses - np.median(losses), 0) / (calibration.typical_pair_loss or inf)
    return TreePrices(task.cost.wait_price, (READOUT_SHARE * excess).tolist())


STEP = Step([Kind.UNROUTED], _size, _run)
