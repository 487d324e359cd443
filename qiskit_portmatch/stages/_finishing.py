"""Writes a node as a DAG in the device's gates, for the rest of Qiskit's pipeline."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.device import (
    ENTANGLERS,
    SMALL_KINDS,
    Compilation,
    gates_at_risk_of_rounding,
    has_rzz_out_of_range,
    is_legal,
    layering_of,
    translated,
)
from qiskit_portmatch.graph import (
    PortGraph,
    dag_with_barriers,
    relabelled,
    reordered,
    tape_in,
    with_fences,
    with_tape,
)
from qiskit_portmatch.nodes import Node, Task
from qiskit_portmatch.optimiser import FormRewriter, rewritten
from qiskit_portmatch.places import composed, inverted
from qiskit_portmatch.portfolio import Finish, verify_lineage, with_bodies_optimised
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.verification import Verification, together, verify_equal, verify_finish

# What Qiskit makes of a DAG of ours: each output that it could be, with its final form.
LaterStages = Callable[[Node, DAGCircuit], Iterable[tuple[State, Compilation]]]


def finishes(
    later_stages: LaterStages,
    fences_rounding: bool,
    node: Node,
    task: Task,
    effort: float,
    run: Run,
) -> Iterator[Finish]:
    """Args: fences_rounding: Whether to fence each block that Qiskit would round."""
    graph, device = node.experiment.graph, task.device
    barriers: Collection[int] = ()
    if task.cost.keeps_layers:
        (order, barriers), _ = layering_of(tape_in(graph))
        graph = with_tape(graph, reordered(tape_in(graph), order))
    written = node.child(tape_in(graph), is_native=True)
    with run.timing("conversion"):
        outer = dag_with_barriers(graph, barriers)
    whole = with_bodies_optimised(outer, task, effort, run)
    with run.timing("translation"):
        dag: DAGCircuit | None = copy(whole) if task.options.verify else whole
        is_mended = bool(device.replaceable) and task.referee.seems_dead(tape_in(graph))
        if task.is_physical and (is_mended or not is_legal(dag, device)):
            dag = translated(dag, device)
            if dag is not None and has_rzz_out_of_range(dag, device):
                dag = rewritten(dag, task.cost, _with_rzz_in_range, run.branch())
        if dag is None:
            return
        if fences_rounding and (whole is not outer or gates_at_risk_of_rounding(tape_in(graph))):
            dag = rewritten(dag, task.cost, _fenced_against_rounding, run.branch())
    with run.timing("qiskit"):
        results = list(later_stages(node, dag))
    for output, final in results:
        verify = partial(_verify, written, outer, whole, final, task)
        yield Finish(output, final, verify, replace(node, credit=node.credit + run.credit))


def verify_last_passes(before: State, after: State, run: Run) -> Verification:
    return verify_finish(before.dag, after.starting_at(before.placement().starts), run)


def _verify(
    node: Node, outer: DAGCircuit, whole: DAGCircuit, final: Compilation, task: Task, run: Run
) -> Verification:
    bodies = [] if whole is outer else [verify_equal(outer, whole, run)]
    answer = together([verify_lineage(node, task, run), *bodies])
    if not (answer and task.is_physical):
        return answer
    places = composed(inverted(final.placement.starts), node.experiment.placement.starts)
    return together([answer, verify_finish(whole, relabelled(final.dag, places), run)])


def _fenced_against_rounding(graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
    gates = gates_at_risk_of_rounding(tape_in(graph))
    return with_fences(graph, gates) if gates else graph


def _with_rzz_in_range(graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
    """Qiskit translates other two-qubit gates to an `rzz` of either sign."""
    forms = FormRewriter(cost, run)
    form = forms.lifted(tape_in(graph), SMALL_KINDS - ENTANGLERS)
    return with_tape(graph, forms.lowered(form, graph))
