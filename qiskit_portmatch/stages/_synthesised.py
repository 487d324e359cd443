"""The problem that is left when named gates and free fermions are made afresh; dense windows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch._infidelity import combined, left_of
from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.device import Regions, liftings
from qiskit_portmatch.graph import NativeTape, PortGraph, gate_kinds, tape_in, with_tape
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages import _trim_checks as checks
from qiskit_portmatch.stages._candidates import Origin, Problem, Trim
from qiskit_portmatch.stages._trimmed import LEAST_GAIN, worth_solving
from qiskit_portmatch.stages._unplaced import unrouted
from qiskit_portmatch.synthesis import (
    Piece,
    SynthesisLimits,
    cx_count_of_tape,
    fermion_pieces,
    has_the_shape,
    reassembled,
    window_pieces,
    with_named_gates,
)

_PLAIN = {*gate_kinds.KIND, *CONTROL_FLOW_OP_NAMES, "measure", "reset", "barrier", "delay"}
# If Qiskit leaves so few of the gates, the blocks are lone ones, which gain only in a deep network.
CLIFFORD_SHARE = 0.55
WINDOW_SHARE = 0.5  # of the time that is left


def problems_with_syntheses(whole: Problem) -> Iterator[Problem]:
    gain, smaller, contract = 0.0, None, whole.goal or whole.contract
    with whole.run.timing("synthesis"):
        named = _with_named_gates(whole, contract)
        origin = _with_fermions(named, whole, _after(named, contract)) or named
    if origin and origin.trim:
        contract, left = _after(origin, contract), cx_count_of_tape(origin.tape)
        # Merging alone takes much from some circuits, so that is no gain of ours.
        merged = [cx_count_of_tape(one.tape) for one in whole.made_by(unrouted)[:1]]
        gain = 1 - left / max(
            min([left + origin.trim.saved.total(), *merged, whole.stock_gates]), 1
        )
        gain = max(gain, LEAST_GAIN) if named else gain
        smaller = replace(whole, contract=contract, goal=whole.goal and contract).with_only(origin)
    return worth_solving(whole, smaller, gain)


def with_dense_windows(
    graph: PortGraph, regions: Regions, problem: Problem, run: Run
) -> tuple[PortGraph, Trim | None]:
    """On the pairs that the device couples."""
    trim, pairs = None, problem.device.pairs
    for width, failures in (
        problem.spending.window_failures.items() if _takes_any_angle(problem) else ()
    ):
        part, tape = run.branch(WINDOW_SHARE), tape_in(graph)
        with run.timing("synthesis"):
            pieces = window_pieces(tape, width, pairs, failures, run.next_seed(), part.is_late)
        if pieces is not None:
            new, own, _ = _of_pieces(graph, regions, pieces, Contract(), problem)
            if problem.referee.rank(tape_in(new), regions) < problem.referee.rank(tape, regions):
                graph, trim = new, own.after(trim)
    return graph, trim


def _after(origin: Origin | None, contract: Contract) -> Contract:
    return (
        replace(contract, budget=left_of(contract.budget, origin.trim.spent))
        if origin and origin.trim
        else contract
    )


def _with_named_gates(problem: Problem, contract: Contract) -> Origin | None:
    source = problem.source
    if not (source and source.expansion and problem.read_source):
        return None
    dag, expanded = source.expansion
    if dag is expanded or _PLAIN.issuperset(dag.count_ops(recurse=False)):
        return None
    has_map = problem.device.pairs is not None or problem.is_routed_later
    means = SynthesisLimits(
        problem.run.is_late,
        has_map,
        "rules" in problem.options.rewriters,
        contract.budget,
        _gate_loss(problem),
    )
    circuit = dag_to_circuit(dag, copy_operations=False)
    circuit, made = with_named_gates(circuit, contract.may_use_zeros, means)
    if not made:
        return None
    origin = problem.read_source(circuit_to_dag(circuit, copy_operations=False))
    saved = cx_count_of_tape(source.tape) - cx_count_of_tape(origin.tape)
    # Rewriting may yet gain more from a new order of terms, or where little is between the two.
    if saved < -len(made) and not any(one.is_reordered for one in made):
        return None
    spent = combined(*(one.spent for one in made))
    trim = Trim(
        Counter(synthesis=saved),
        (*map(checks.same_gate, made),),
        spent=spent,
        has_rough_syntheses=spent > 0,
    )
    return replace(origin, name="named gates", trim=trim)


def _with_fermions(named: Origin | None, problem: Problem, contract: Contract) -> Origin | None:
    origin = named or problem.source or problem.routed
    if origin is None or not _takes_any_angle(problem):
        return None
    gates, width = cx_count_of_tape(origin.tape), problem.width
    if (
        problem.stock_gates < min(CLIFFORD_SHARE * gates, width * (width - 1))
        and not problem.needed_swaps
    ):
        return None
    if origin is problem.routed and problem.needed_swaps:
        for start in problem.made_by(unrouted)[:1]:
            if not has_the_shape(start.tape):
                return None
            check = checks.same_operator(origin.graph, start.tape, start.relocation)
            graph = checks.plainly(start.tape, origin.graph)
            origin = replace(
                origin, graph=graph, placement=start.placement, trim=Trim(Counter(), (check,))
            )
    zeros = usable_zeros(origin.tape, origin.regions, contract.starts_at_zero)
    contract = replace(contract, starts_at_zero=len(zeros.wires) == origin.tape.wire_count)
    gate_loss, is_late = _gate_loss(problem), problem.run.is_late
    if not (pieces := fermion_pieces(origin.tape, origin.regions, contract, gate_loss, is_late)):
        return None
    graph, trim, ends = _of_pieces(origin.graph, origin.regions, pieces, contract, problem)
    placement = origin.placement.after(Relocation(range(problem.size), ends))
    trim = trim.after(origin.trim)
    return replace(origin, name="free fermions", graph=graph, placement=placement, trim=trim)


def _of_pieces(
    graph: PortGraph,
    regions: Regions,
    pieces: Sequence[Piece],
    contract: Contract,
    problem: Problem,
) -> tuple[PortGraph, Trim, list[int]]:
    """In the device's gates, and with where each wire ends."""
    raw, ends = reassembled(tape_in(graph), pieces)
    forms = FormRewriter(problem.cost, Run(0), regions)
    form = forms.lifted(raw, liftings(raw, problem.device.names)[-1])
    proof = checks.same_pieces(graph, regions, pieces, contract, problem.size)
    lowering = checks.same_operator(with_tape(graph, raw), form, Relocation.none(problem.size))
    saved = cx_count_of_tape(tape_in(graph)) - cx_count_of_tape(raw)
    spent = combined(*(one.spent for one in pieces))
    trim = Trim(
        Counter(synthesis=saved),
        (*proof[::-1], lowering),
        spent=spent,
        has_rough_syntheses=spent > 0,
    )
    return with_tape(graph, NativeTape(forms.lowered(form, graph))), trim, ends


def _takes_any_angle(problem: Problem) -> bool:
    return problem.cost.falls_with_windows and not (
        problem.device.is_discrete() or problem.cost.keeps_layers
    )


def _gate_loss(problem: Problem) -> float:
    return problem.device.calibration.typical_pair_loss or inf
