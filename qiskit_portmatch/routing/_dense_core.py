"""Gives a schedule for dense layers to the part of a circuit that is one, such as a QFT in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qiskit_portmatch.graph import GateRecord, PauliForm
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.routing._interactions import Interactions
from qiskit_portmatch.routing._placement import Relocation, Routed
from qiskit_portmatch.routing._swap_routing import SwapRouting

LEAST_SHARE = 0.4  # of the two-qubit gates


def round_a_core(
    source: Interactions, schedule: Callable[[PauliForm], Routed | None], routing: SwapRouting
) -> Routed | None:
    """What precedes the core is routed backwards from its start, and the rest from its end."""
    form, joined = source.form, [one for one in source.all if one.needs_edge]
    terms = [one for one in joined if one.block and one.block.term]
    if len(terms) < LEAST_SHARE * len(joined) or len(terms) == len(joined):
        return None
    middle, others = terms[len(terms) // 2].level, set(joined).difference(terms)
    early = {one.members[-1] for one in others if one.level < middle}
    late = {one.members[0] for one in others if one.level >= middle}
    head = _closure(source.gates, early, reversed(range(len(form))))
    tail = _closure(source.gates, late.union(source.final), range(len(form)))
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


def _closure(gates: list[GateRecord], seeds: set[int], order: Iterable[int]) -> set[int]:
    """The seeds, and every gate that follows one on a wire in this order."""
    found, reached = set(), set[int]()
    for index in order:
        if index in seeds or not reached.isdisjoint(gates[index][1]):
            found.add(index)
            reached.update(gates[index][1])
    return found
