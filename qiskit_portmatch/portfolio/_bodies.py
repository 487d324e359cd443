"""Routes and rewrites the bodies of loops, branches and boxes, each on its own qubits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.costs import Cost, Referee
from qiskit_portmatch.device import lifted, regions_of
from qiskit_portmatch.graph import PortGraph, qubit_count, tape_in, with_tape
from qiskit_portmatch.nodes import Task
from qiskit_portmatch.optimiser import FormRewriter, optimised, with_bodies_rewritten
from qiskit_portmatch.routing import Interactions, SwapRouting, swap_work, without_swaps
from qiskit_portmatch.search import Run


def with_bodies_optimised(dag: DAGCircuit, task: Task, effort: float, run: Run) -> DAGCircuit:
    """The same object if it has none."""
    options = replace(task.options, effort=2 * effort)  # for the probe too, which they have missed

    def optimise(body: PortGraph, cost: Cost, run: Run) -> PortGraph:
        if task.is_physical and task.contract.moves_end:
            body = _rerouted_in_place(body, cost, options.sweeps, run)
        return optimised(body, cost, options, run)

    return dag if task.is_routed_later else with_bodies_rewritten(dag, task.cost, optimise, run)


def _rerouted_in_place(body: PortGraph, cost: Cost, sweeps: float, run: Run) -> PortGraph:
    """Every qubit ends where it starts, so the same routing serves each turn of a loop.

    Nothing but a barrier across the whole body could be checked on other qubits.
    """
    tape, regions = tape_in(body), regions_of(body, cost.device)
    size = 1 + max(map(max, cost.device.pairs or [(0,)]))
    is_plain = all(one.name == "barrier" and one.width == qubit_count(body) for one in regions)
    if not (size > 2 and is_plain and cost.device.names):
        return body
    whole, homes = lifted(tape), list(range(size))
    form, moves = without_swaps(whole, tape.wire_count)
    is_routed = form.count(2) < whole.count(2) and list(moves.ends) == list(moves.starts)
    if not is_routed or max(map(max, form.pairs()), default=size) >= size:
        return body
    forms, coupling = (
        FormRewriter(cost, run, regions),
        cost.coupling(size, cost.device.live_qubits(size)),
    )
    source = Interactions(forms.merged(form), {})
    work = swap_work(sweeps, len(source.all))
    with run.timing("swaps"):
        routing = SwapRouting(coupling, cost.wait_price, work, run.next_seed(), run.is_late)
        routed = routing.freely(source, homes, moves_start=False, comes_home=True)
    if routed is None or list(routed.relocation.ends) != homes:
        return body
    rank = partial(Referee(cost).rank, regions=regions)
    return with_tape(body, min(tape, forms.lowered(routed.form, body), key=rank))
