"""Candidates that need not keep to the map. With no map they race as they are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from qiskit_portmatch.costs import Cost, TwoQubitCost
from qiskit_portmatch.device import ALL_KINDS, SMALL_KINDS, Device, lifted, liftings
from qiskit_portmatch.graph import NativeTape, PauliForm, gate_kinds
from qiskit_portmatch.linear import BlockOptions, resynthesise_blocks
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.routing import can_join, has_long_strings, without_swaps
from qiskit_portmatch.search import Credit, Run
from qiskit_portmatch.stages._candidates import Candidate, Origin, Problem
from qiskit_portmatch.stages._frame_routing import with_every_pair
from qiskit_portmatch.stages._wide_gates import with_wide_gates_rewritten
from qiskit_portmatch.synthesis import with_excitations_gathered

SWEEPS_SHARE = 0.35  # of the final search's
# With more rotations than this for each two-qubit gate, linear blocks are too small for RowCol.
MOST_LINEAR_ROTATIONS = 0.04
LEAST_GAIN = 0.95  # or else a rewritten form would be routed much as it was
FEW_GATES, SHORT_CIRCUIT = 80, 3000
_ROTATIONS = frozenset(gate_kinds.KIND[name] for name in ("rx", "ry", "rz"))
_WIDE = frozenset(kind for kind in ALL_KINDS if gate_kinds.SHAPE[kind][0] > 2)


def unrouted(problem: Problem) -> Iterator[Candidate]:
    """Each origin as a merged Pauli form, without its swaps if the end may move."""
    source = problem.source
    if source and problem.device.pairs and not can_join(source.inner_pairs, problem.coupling):
        source = None  # a body needs swaps of its own, which Qiskit's routing has
    if source:
        yield as_a_form(source, problem)
    # With no map there are no swaps to undo, and a second copy would take a place in the final.
    is_another = problem.device.pairs is not None and not problem.takes_only_the_source
    is_wanted = not source or (problem.spending.unroutes_beside_the_source and is_another)
    if problem.routed and problem.contract.moves_end and is_wanted:
        prefix = f"{problem.routed.name}, " if problem.routed.trim else ""
        yield replace(as_a_form(problem.routed, problem), name=f"{prefix}swaps undone")


def with_exact_toffolis(problem: Problem) -> Iterator[Candidate]:
    """Relative phases shorten a carry chain, but the frame router often does better without."""
    for shortest in problem.made_by(unrouted)[:1]:
        if shortest.credit.saved["rules"] > 0:
            exact = as_a_form(shortest.origin, problem, uses_relative_phases=False)
            if exact.credit.saved["rules"] < shortest.credit.saved["rules"]:
                yield replace(exact, name=f"{shortest.name}, exact Toffolis")


def as_a_form(origin: Origin, problem: Problem, *, uses_relative_phases: bool = True) -> Candidate:
    run = problem.run.branch()
    tape = with_wide_gates_rewritten(
        origin.tape, problem, run, uses_relative_phases=uses_relative_phases
    )
    with run.timing("conversion"):
        form, moves = lifted(tape, _kinds_to_lift(tape, problem)), None
        if problem.contract.moves_end:
            form, moves = without_swaps(form, problem.size)
    return origin.then(
        "", FormRewriter(TwoQubitCost(Device()), run).merged(form), moves, run.credit
    )


def shortened(problem: Problem) -> Iterator[Candidate]:
    """Rewritten on the pairs that it uses, and on any. Either can double the routed count."""
    entries = []
    for candidate in problem.made_by(unrouted):
        if (
            problem.spending.skips_unlikely
            and not problem.is_routed_later
            and has_long_strings(candidate.tape)
        ):
            continue  # windows do more for these after a routing
        own = Device(pairs=frozenset(candidate.tape.pair_counts()))
        entries.append((candidate, "rewritten in place", own))
        entries += [(candidate, "rewritten", Device())] * (_tries_every_pair(problem))
    entries += [(one, "rewritten", Device()) for one in problem.made_by(resynthesised)]
    sweeps = problem.spending.sweeps * (1 if problem.is_routed_later else SWEEPS_SHARE)
    jobs = [(candidate.tape, problem.cost.guide.on(device)) for candidate, _, device in entries]
    keeps_all = problem.is_routed_later or not problem.spending.skips_unlikely
    results = problem.run.map(_rewritten, jobs, sweeps)
    for (candidate, step, _), result in zip(entries, results, strict=True):
        most = inf
        if not keeps_all and candidate in problem.made_by(unrouted):
            most = LEAST_GAIN * candidate.tape.count(2)
        if result is not None and result[0].count(2) < most:
            yield candidate.then(step, result[0], credit=result[1])


def resynthesised(problem: Problem) -> Iterator[Candidate]:
    """Up to a permutation: its linear blocks by RowCol, or all of it as Pauli rotations."""
    run = problem.run
    yield from by_excitations(problem)
    for candidate in problem.made_by(unrouted)[:1] if problem.contract.moves_end else ():
        if is_mostly_linear(candidate.tape):
            effort = problem.spending.rowcol_effort
            options = BlockOptions(
                graph=None,
                effort=effort,
                seed=run.next_seed(),
                is_pauli_form=True,
                frees_outputs="always",
            )
            yield from with_rowcol(candidate, options, problem)
        is_routed = problem.device.pairs is not None or problem.is_routed_later
        is_hopeful = candidate.tape.count(2) < FEW_GATES or has_long_strings(candidate.tape)
        if not (is_routed and problem.spending.skips_unlikely) or (
            is_hopeful and _tries_every_pair(problem)
        ):
            yield from with_every_pair(candidate, problem)


def by_excitations(problem: Problem) -> Iterator[Candidate]:
    for candidate in problem.made_by(unrouted)[:1]:
        form = candidate.tape
        is_affordable = form.count(2) < SHORT_CIRCUIT or not problem.spending.skips_unlikely
        if is_affordable and has_long_strings(form) and (own := with_excitations_gathered(form)):
            credit = Credit(saved=Counter(synthesis=form.count(2) - own.count(2)))
            yield candidate.then("excitations", own, credit=credit)


def is_mostly_linear(form: PauliForm) -> bool:
    rotations = sum(kind in _ROTATIONS for kind in form.kinds())
    return rotations < MOST_LINEAR_ROTATIONS * form.count(2)


def with_rowcol(
    candidate: Candidate, options: BlockOptions, problem: Problem
) -> Iterator[Candidate]:
    run = problem.run.branch()
    with run.timing("rowcol"):
        result = resynthesise_blocks(candidate.tape, options, False, run.is_late)
    if result.replaced:
        run.credit.kept["rowcol"] += result.replaced
        run.credit.saved["rowcol"] += candidate.tape.count(2) - result.tape.count(2)
        moves = Relocation(result.starts[: problem.size], result.ends[: problem.size])
        yield candidate.then("RowCol", result.tape, moves, run.credit)


def _tries_every_pair(problem: Problem) -> bool:
    """A brief search of a short circuit spends that time on a placement by the calibration."""
    is_short = problem.routed is not None and problem.routed.tape.count(2) < SHORT_CIRCUIT
    is_spent = is_short and problem.spending.skips_unlikely and problem.cost.depends_on_placement
    return problem.spending.rewrites_on_every_pair and not is_spent


def _rewritten(run: Run, job: tuple[PauliForm, Cost], sweeps: float) -> PauliForm:
    form, cost = job
    return FormRewriter(cost, run).shortened(form, sweeps)


def _kinds_to_lift(tape: NativeTape, problem: Problem) -> frozenset[int]:
    """With no basis nothing is expanded that need not be."""
    is_routed = problem.device.pairs is not None or problem.is_routed_later
    if problem.device.names is None:
        swaps = {gate_kinds.KIND["swap"]} if problem.contract.moves_end else set()
        return SMALL_KINDS | swaps | (_WIDE if is_routed else set())
    return ALL_KINDS if is_routed else liftings(tape, problem.device.names)[-1]
