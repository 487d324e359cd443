"""Gives a schedule for dense layers to the part of a circuit that is one, such as a QFT in it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from statistics import fmean

from qiskit_portmatch.graph import GateRecord, PauliForm
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.places import Relocation, Routed
from qiskit_portmatch.routing.swap._interactions import Interaction, Interactions
from qiskit_portmatch.routing.swap._routing import SwapRouting

LEAST_SHARE = 0.4  # of the two-qubit gates
LEAST_RUN_SHARE = 0.3  # of the longest run of terms, for a run to be dense


def round_a_core(
    source: Interactions, schedule: Callable[[PauliForm], Routed | None], routing: SwapRouting
) -> Routed | None:
    """What precedes the core is routed backwards from its start, and the rest from its end."""
    form, joined = source.form, [one for one in source.all if one.needs_edge]
    terms = _dense_terms(joined)
    if len(terms) < LEAST_SHARE * len(joined) or len(terms) == len(joined):
        return None
    others = set(joined).difference(terms)
    cuts = [_cut(source, early, others - early) for early in _early_parts(terms, others)]
    head, tail = min(cuts, key=lambda cut: (bool(cut[0] & cut[1]), len(cut[0] | cut[1])))
    core = form.select(sorted(set(range(len(form))) - head - tail))
    if head & tail or core.count(2) < LEAST_SHARE * form.count(2):
        return None
    core.shift_phase(form.global_phase())
    if (dense := schedule(straightened(core))) is None:
        return None
    before, after = (
        Interactions(straightened(form.select(sorted(part))), {}) for part in (head, tail)
    )
    first = routing.towards(before, dense.relocation.starts)
    last = routing.freely(after, dense.relocation.ends)
    if first is None or last is None:
        return None
    for part in dense, last:
        first.form.extend(part.form)
    return Routed(
        straightened(first.form), Relocation(first.relocation.starts, last.relocation.ends)
    )


def _dense_terms(joined: list[Interaction]) -> list[Interaction]:
    """Those with a long run on either wire. A sparse layer would cost a schedule a whole round."""
    terms = [one for one in joined if one.block and one.block.term]
    lengths = Counter(run for one in terms for run in one.runs.items())
    least = LEAST_RUN_SHARE * max(lengths.values(), default=0)
    return [one for one in terms if any(lengths[run] > least for run in one.runs.items())]


def _early_parts(terms: list[Interaction], others: set[Interaction]) -> Iterator[set[Interaction]]:
    """Those that precede most of the terms: of all, and then of those on their own wires."""
    middle, runs = terms[len(terms) // 2].level, defaultdict(list)
    yield {one for one in others if one.level < middle}
    for term in terms:
        for wire, run in term.runs.items():
            runs[wire].append(run)
    middles = {wire: fmean(own) for wire, own in runs.items()}

    def lateness(one: Interaction) -> float:
        return sum(run - middles.get(wire, run) for wire, run in one.runs.items())

    yield {one for one in others if (lateness(one) or one.level - middle) < 0}


def _cut(
    source: Interactions, early: set[Interaction], late: set[Interaction]
) -> tuple[set[int], set[int]]:
    """The gates that must then come before the core, and those that must come after it."""
    gates, order = source.gates, range(len(source.gates))
    head = _closure(gates, {one.members[-1] for one in early}, reversed(order))
    return head, _closure(gates, {one.members[0] for one in late}.union(source.final), order)


def _closure(gates: list[GateRecord], seeds: set[int], order: Iterable[int]) -> set[int]:
    """The seeds, and every gate that follows one on a wire in this order."""
    found, reached = set(), set[int]()
    for index in order:
        if index in seeds or not reached.isdisjoint(gates[index][1]):
            found.add(index)
            reached.update(gates[index][1])
    return found
