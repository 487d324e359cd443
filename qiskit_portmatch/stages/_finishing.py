"""Takes a finalist through the full search, and then through the rest of Qiskit's pipeline."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.device import Compilation, Device, is_legal, translated
from qiskit_portmatch.graph import PortGraph, Vocabulary, recognising, tape_in, with_tape
from qiskit_portmatch.optimiser import FormRewriter, optimised, with_bodies_rewritten
from qiskit_portmatch.routing import Placement
from qiskit_portmatch.rules import rule_tables
from qiskit_portmatch.search import Credit, Run
from qiskit_portmatch.stages._calibration import on_better_qubits
from qiskit_portmatch.stages._candidates import Brief, Candidate
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.verification import (
    UNCHANGED,
    Verification,
    together,
    verify_equal,
    verify_moved,
)

EFFORT_WITHOUT_A_MAP = {1: 2.5, 2: 2.5, 3: 5.0}  # it has the time that routings would have taken


@dataclass(frozen=True, eq=False)
class Finish:
    output: State  # what our stage would hand on
    final: Compilation  # what the user would get
    credit: Credit = field(default_factory=Credit)
    verify: Callable[[Run], Verification] = lambda run: UNCHANGED  # as in Qiskit's result


# What Qiskit makes of a DAG of ours: each output that it could be, with its final form.
Sequel = Callable[[Candidate, DAGCircuit, Placement], Iterator[tuple[State, Compilation]]]


def finishes(candidate: Candidate, brief: Brief, sequel: Sequel, run: Run) -> Iterator[Finish]:
    device = brief.device

    def optimise(graph: PortGraph, device: Device, run: Run) -> PortGraph:
        effort = brief.options.effort * (
            EFFORT_WITHOUT_A_MAP[brief.level] if device.pairs is None else 1
        )
        options = replace(brief.options, cost=brief.cost, effort=effort)
        if device is brief.device and brief.routed:  # RowCol has had a candidate of its own
            options = replace(options, rewriters=tuple(set(options.rewriters) - {"rowcol"}))
        return optimised(graph, device, options, run)

    graph = candidate.graph
    if not candidate.is_untouched:
        candidate = on_better_qubits(candidate, brief)
        graph = with_tape(graph, FormRewriter(device, brief.cost, run).lowered(candidate.tape))
    if not brief.is_routed_later:
        graph = optimise(graph, device, run)
    is_as_it_came = brief.routed is not None and graph is brief.routed.graph
    with run.timing("conversion"):
        outer = brief.routed_dag if is_as_it_came else graph.to_dag()
    whole = outer if brief.is_routed_later else with_bodies_rewritten(outer, device, optimise, run)
    is_mended = bool(device.replaceable) and brief.referee.seems_dead(tape_in(graph))
    if is_as_it_came and whole is outer and not is_mended:
        return
    verify = partial(_verify, candidate, graph, outer, whole, brief)
    with run.timing("translation"):
        dag = copy(whole)
        if brief.routed is not None and (is_mended or not is_legal(dag, device)):
            dag = translated(dag, device)
    if dag is not None:
        with run.timing("qiskit"):
            results = list(sequel(candidate, dag, candidate.origin.placement.then(candidate.moves)))
        yield from (Finish(*result, candidate.credit + run.credit, verify) for result in results)


def _verify(
    candidate: Candidate,
    graph: PortGraph,
    outer: DAGCircuit,
    whole: DAGCircuit,
    brief: Brief,
    run: Run,
) -> Verification:
    origin, vocabulary = candidate.origin.graph, Vocabulary()
    if brief.options.rules is not None:
        vocabulary = rule_tables(brief.options.rules).vocabulary
        origin, graph = recognising(origin, vocabulary), recognising(graph, vocabulary)
    bodies = [] if whole is outer else [verify_equal(outer, whole, run)]
    return together([verify_moved(origin, graph, candidate.moves, vocabulary, run), *bodies])
