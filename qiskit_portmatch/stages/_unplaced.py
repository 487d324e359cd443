"""Candidates that need not keep to the map. With no map they race as they are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from qiskit_portmatch.device import ALL_KINDS, SMALL_KINDS, Device, lifted, liftings
from qiskit_portmatch.graph import Tape, gate_kinds
from qiskit_portmatch.linear import BlockOptions, resynthesise_blocks
from qiskit_portmatch.optimiser import FormRewriter, rule_search
from qiskit_portmatch.routing import Placement, has_long_strings, without_swaps
from qiskit_portmatch.rules import RuleSet
from qiskit_portmatch.search import Cost, Plan, Run
from qiskit_portmatch.stages._candidates import Brief, Candidate, Origin
from qiskit_portmatch.stages._frames import with_every_pair

TOFFOLI_SWEEPS = 30
SWEEPS_SHARE = 0.35  # of the final search's
ROWCOL_EFFORT_BY_LEVEL = {1: 0.05, 2: 0.1, 3: 1.0}
# With more rotations than this for each two-qubit gate, linear blocks are too small for RowCol.
MOST_LINEAR_ROTATIONS = 0.04
LEAST_GAIN = 0.95  # or else a rewritten form would be routed much as it was
FEW_GATES = 80
_ROTATIONS = frozenset(gate_kinds.KIND[name] for name in ("rx", "ry", "rz"))
_WIDE = frozenset(kind for kind in ALL_KINDS if gate_kinds.SHAPE[kind][0] > 2)


def unrouted(brief: Brief) -> Iterator[Candidate]:
    """Each origin as a merged Pauli form, without its swaps if the end may move."""
    if brief.source:
        yield as_a_form(brief.source, brief)
    if brief.routed and brief.freedoms.moves_end and (brief.level == 3 or not brief.source):
        yield replace(as_a_form(brief.routed, brief), name="swaps undone")


def as_a_form(origin: Origin, brief: Brief) -> Candidate:
    candidate, run = origin.candidate(), brief.run.branch()
    tape = _with_toffoli_rules(candidate.tape, run)
    with run.timing("conversion"):
        form, moves = lifted(tape, _kinds_to_lift(tape, brief)), None
        if brief.freedoms.moves_end:
            form, moves = without_swaps(form, brief.size)
    return candidate.then(
        "", FormRewriter(Device(), "two_qubit", run).merged(form), moves, run.credit
    )


def shortened(brief: Brief) -> Iterator[Candidate]:
    """Rewritten on the pairs that it uses, and on any. Either can double the routed count."""
    entries = []
    for candidate in brief.made_by(unrouted):
        if brief.is_thrifty and not brief.is_routed_later and has_long_strings(candidate.tape):
            continue  # windows do more for these after a routing
        own = Device(pairs=frozenset(candidate.tape.pair_counts()))
        entries.append((candidate, "rewritten in place", own))
        entries += [(candidate, "rewritten", Device())] * (brief.level > 1)
    entries += [(one, "rewritten", Device()) for one in brief.made_by(resynthesised)]
    cost = "two_qubit" if brief.cost == "error" else brief.cost
    sweeps = brief.options.sweeps * (1 if brief.is_routed_later else SWEEPS_SHARE)
    jobs = [(candidate.tape, device) for candidate, _, device in entries]
    keeps_all = brief.is_routed_later or not brief.is_thrifty
    results = brief.run.map(_rewritten, jobs, cost, sweeps)
    for (candidate, step, _), result in zip(entries, results, strict=True):
        most = inf
        if not keeps_all and candidate in brief.made_by(unrouted):
            most = LEAST_GAIN * candidate.tape.count(2)
        if result is not None and result[0].count(2) < most:
            yield candidate.then(step, result[0], credit=result[1])


def resynthesised(brief: Brief) -> Iterator[Candidate]:
    """Up to a permutation: its linear blocks by RowCol, or all of it as Pauli rotations."""
    run = brief.run
    for candidate in brief.made_by(unrouted)[:1] if brief.freedoms.moves_end else ():
        if is_mostly_linear(candidate.tape):
            effort = ROWCOL_EFFORT_BY_LEVEL[brief.level]
            options = BlockOptions(None, effort, run.next_seed(), True, frees_outputs="always")
            yield from with_rowcol(candidate, options, brief)
        is_routed = brief.device.pairs is not None or brief.is_routed_later
        is_hopeful = candidate.tape.count(2) < FEW_GATES or has_long_strings(candidate.tape)
        if not (is_routed and brief.is_thrifty) or (is_hopeful and brief.level > 1):
            yield from with_every_pair(candidate, brief)


def is_mostly_linear(form: Tape) -> bool:
    rotations = sum(kind in _ROTATIONS for kind in form.kinds())
    return rotations < MOST_LINEAR_ROTATIONS * form.count(2)


def with_rowcol(candidate: Candidate, options: BlockOptions, brief: Brief) -> Iterator[Candidate]:
    run = brief.run.branch()
    with run.timing("rowcol"):
        tape, starts, ends, replaced = resynthesise_blocks(
            candidate.tape, options, False, run.is_late
        )
    if replaced:
        run.credit.kept["rowcol"] += replaced
        run.credit.saved["rowcol"] += candidate.tape.count(2) - tape.count(2)
        moves = Placement(starts[: brief.size], ends[: brief.size])
        yield candidate.then("RowCol", tape, moves, run.credit)


def _rewritten(run: Run, job: tuple[Tape, Device], cost: Cost, sweeps: float) -> Tape:
    form, device = job
    return FormRewriter(device, cost, run).shortened(form, sweeps)


def _kinds_to_lift(tape: Tape, brief: Brief) -> frozenset[int]:
    """With no basis nothing is expanded that need not be."""
    is_routed = brief.device.pairs is not None or brief.is_routed_later
    if brief.device.names is None:
        swaps = {gate_kinds.KIND["swap"]} if brief.freedoms.moves_end else set()
        return SMALL_KINDS | swaps | (_WIDE if is_routed else set())
    return ALL_KINDS if is_routed else liftings(tape, brief.device.names)[-1]


def _with_toffoli_rules(tape: Tape, run: Run) -> Tape:
    if gate_kinds.KIND["ccx"] not in tape.kinds():
        return tape
    search = rule_search(tape, RuleSet.builtin("toffoli"), Device().prices("two_qubit"), run)
    search.epoch(Plan(TOFFOLI_SWEEPS))
    return search.best
