"""Takes a finalist through the full search, and then through the rest of Qiskit's pipeline."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import Cost
from qiskit_portmatch.device import (
    ENTANGLERS,
    SMALL_KINDS,
    Compilation,
    gates_at_risk_of_rounding,
    gates_within,
    has_rzz_out_of_range,
    is_legal,
    layering_of,
    translated,
)
from qiskit_portmatch.graph import (
    PortGraph,
    Vocabulary,
    dag_with_barriers,
    recognising,
    reordered,
    tape_in,
    with_fences,
    with_tape,
)
from qiskit_portmatch.optimiser import (
    FormRewriter,
    has_marks,
    optimised,
    rewritten,
    with_bodies_rewritten,
)
from qiskit_portmatch.places import Relocation, composed, inverted
from qiskit_portmatch.rules import rule_tables
from qiskit_portmatch.search import Credit, Run
from qiskit_portmatch.stages._bodies import rerouted_in_place
from qiskit_portmatch.stages._candidates import Candidate, Entrant, Origin, Problem, Trim
from qiskit_portmatch.stages._ends import by_marked_rules, with_cheaper_ends
from qiskit_portmatch.stages._state import State, relabelled
from qiskit_portmatch.stages._synthesised import with_dense_windows
from qiskit_portmatch.stages._two_body import search_share, tight_form
from qiskit_portmatch.verification import (
    UNCHANGED,
    Verification,
    together,
    verify_equal,
    verify_finish,
    verify_moved,
    with_expansion,
)


@dataclass(frozen=True, eq=False)
class Finish:
    output: State  # what our stage would hand on
    final: Compilation  # what the user would get
    credit: Credit = field(default_factory=Credit)
    verify: Callable[[Run], Verification] = lambda run: UNCHANGED  # as in Qiskit's result
    trim: Trim | None = None

    @property
    def spent(self) -> float:
        return self.trim.spent if self.trim else 0.0


# What Qiskit makes of a DAG of ours: each output that it could be, with its final form.
RemainingStages = Callable[[Entrant, DAGCircuit], Iterator[tuple[State, Compilation]]]


def finishes(
    finalist: Entrant, problem: Problem, remaining_stages: RemainingStages, run: Run
) -> Iterator[Finish]:
    device = problem.device

    def optimise(graph: PortGraph, cost: Cost, run: Run, is_outer: bool = False) -> PortGraph:
        factor = problem.spending.sweeps_factor_without_a_map if device.pairs is None else 1
        if is_outer:
            factor *= search_share(problem)
        elif problem.routed:
            graph = rerouted_in_place(graph, cost, problem, run)
        options = replace(problem.options, effort=problem.options.effort * factor)
        if cost is problem.cost and problem.routed:  # RowCol has had a candidate of its own
            options = replace(options, rewriters=tuple(set(options.rewriters) - {"rowcol"}))
        return optimised(graph, cost, options, run, problem.referee if is_outer else None)

    graph, relocation, credit = finalist.origin.graph, Relocation.none(problem.size), Credit()
    if isinstance(finalist, Candidate):
        graph = with_tape(graph, FormRewriter(problem.cost, run).lowered(finalist.tape, graph))
        relocation, credit = finalist.relocation, finalist.credit
    if not problem.is_routed_later:
        with run.beside(gates_within(finalist.tape, finalist.origin.regions)):
            graph = optimise(graph, problem.cost, run, problem.routed is not None)
    rewritten_graph, trim = graph, None
    if not problem.is_routed_later:
        graph, trim = with_dense_windows(graph, finalist.origin.regions, problem, run)
    if problem.goal and problem.goal.reads != "operator" and not problem.is_routed_later:
        graph, trim = _with_ends_trimmed(graph, trim, finalist, problem.goal, problem, run)
    if problem.made_by(tight_form) and tape_in(graph).count(2) >= problem.stock_gates:
        return
    barriers: Collection[int] = ()
    if problem.cost.keeps_layers:
        (order, barriers), _ = layering_of(tape_in(graph))
        graph = with_tape(graph, reordered(tape_in(graph), order))
    is_unchanged = problem.routed is not None and graph is problem.routed.graph
    is_qiskit_s_routing = is_unchanged and problem.routed_dag is not None
    with run.timing("conversion"):
        outer = problem.routed_dag if is_qiskit_s_routing else dag_with_barriers(graph, barriers)
    whole = (
        outer
        if problem.is_routed_later
        else with_bodies_rewritten(outer, problem.cost, optimise, run)
    )
    is_mended = bool(device.replaceable) and problem.referee.seems_dead(tape_in(graph))
    if is_qiskit_s_routing and whole is outer and not is_mended:
        return
    trim = trim.after(finalist.origin.trim) if trim else finalist.origin.trim
    checked = graph if trim is finalist.origin.trim else rewritten_graph
    origin = replace(finalist.origin, trim=trim)
    verify = partial(_verify, origin, relocation, checked, outer, whole, problem)
    with run.timing("translation"):
        dag = copy(whole) if problem.options.verify or is_qiskit_s_routing else whole
        if problem.routed is not None and (is_mended or not is_legal(dag, device)):
            dag = translated(dag, device)
            if dag is not None and has_rzz_out_of_range(dag, device):
                dag = rewritten(dag, problem.cost, _with_rzz_in_range, run.branch())
        is_at_risk = problem.fences_rounding and (
            whole is not outer or gates_at_risk_of_rounding(tape_in(graph))
        )
        if dag is not None and is_at_risk:
            dag = rewritten(dag, problem.cost, _fenced_against_rounding, run.branch())
    if dag is not None:
        with run.timing("qiskit"):
            results = list(remaining_stages(finalist, dag))
        if trim:
            credit += Credit(saved=trim.saved)
        for output, final in results:
            whole_way = partial(_verify_to_the_end, verify, whole, finalist, final, problem)
            yield Finish(output, final, credit + run.credit, whole_way, trim)


def verify_last_passes(before: State, after: State, run: Run) -> Verification:
    return verify_finish(before.dag, after.starting_at(before.placement().starts), run)


def _verify_to_the_end(
    verify: Callable[[Run], Verification],
    whole: DAGCircuit,
    finalist: Entrant,
    final: Compilation,
    problem: Problem,
    run: Run,
) -> Verification:
    answer = verify(run)
    if not answer or problem.routed is None:
        return answer
    places = composed(inverted(final.placement.starts), finalist.placement.starts)
    return together([answer, verify_finish(whole, relabelled(final.dag, places), run)])


def _fenced_against_rounding(graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
    gates = gates_at_risk_of_rounding(tape_in(graph))
    return with_fences(graph, gates) if gates else graph


def _with_ends_trimmed(
    graph: PortGraph,
    trim: Trim | None,
    finalist: Entrant,
    goal: Contract,
    problem: Problem,
    run: Run,
) -> tuple[PortGraph, Trim | None]:
    """Routing and rewriting leave new gates next to the start and the readout."""
    on, regions = goal.on_wires(finalist.placement.ends), finalist.origin.regions
    cost, rules = problem.cost, problem.options.rules
    if not cost.keeps_layers and (found := with_cheaper_ends(graph, regions, on, problem, run)):
        graph, trim = found[0], found[1].after(trim)
    if (
        rules
        and has_marks(rules)
        and (found := by_marked_rules(graph, regions, on, rules, cost, run))
    ):
        graph, trim = found[0], found[1].after(trim)
    return graph, trim


def _with_rzz_in_range(graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
    """Qiskit translates other two-qubit gates to an `rzz` of either sign."""
    forms = FormRewriter(cost, run)
    form = forms.lifted(tape_in(graph), SMALL_KINDS - ENTANGLERS)
    return with_tape(graph, forms.lowered(form, graph))


def _verify(
    origin: Origin,
    relocation: Relocation,
    graph: PortGraph,
    outer: DAGCircuit,
    whole: DAGCircuit,
    problem: Problem,
    run: Run,
) -> Verification:
    before, vocabulary = origin.graph, Vocabulary()
    if problem.options.rules is not None:
        vocabulary = rule_tables(problem.options.rules).vocabulary
        before, graph = recognising(before, vocabulary), recognising(graph, vocabulary)
    bodies = [] if whole is outer else [verify_equal(outer, whole, run)]
    answer = together([verify_moved(before, graph, relocation, vocabulary, run), *bodies])
    if origin.trim:
        steps = together([check(run) for check in origin.trim.checks])
        answer = together([replace(steps, includes_phase=False) if problem.goal else steps, answer])
    if origin.expansion is None or not answer:
        return answer
    return with_expansion(answer, *origin.expansion, run)
