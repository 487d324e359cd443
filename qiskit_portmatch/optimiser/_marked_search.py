"""Searches with rules that hold a start or a readout, on a tape with marks for those."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from qiskit_portmatch.checks import Zeros
from qiskit_portmatch.device import Regions
from qiskit_portmatch.graph import NativeTape, Prices, tape_of
from qiskit_portmatch.graph.gate_kinds import MARKS, OPAQUE, READOUT, START
from qiskit_portmatch.optimiser._rule_search import best_by_rules
from qiskit_portmatch.rules import RuleSet, rule_tables
from qiskit_portmatch.search import Run

SWEEPS = 30


def has_marks(rules: RuleSet | None) -> bool:
    return rules is not None and not rule_tables(rules).kinds.isdisjoint(MARKS)


def best_by_marked_rules(
    tape: NativeTape,
    regions: Regions,
    zeros: Zeros,
    read: Collection[int],
    measurements: Collection[int],
    rules: RuleSet,
    prices: Prices,
    run: Run,
) -> NativeTape:
    """The same object if nothing was gained.

    Args:
        read: The qubits whose phases cannot be seen at the end.
        measurements: The tags of those before which none can be seen either.
    """
    gates = [(*gate, tag) for gate, tag in zip(tape.records(), tape.tags(), strict=True)]
    backwards = _marked(reversed(gates), regions, READOUT, read, measurements)
    marked = NativeTape(
        tape_of(tape.wire_count, _marked([*backwards][::-1], regions, START, *zeros))
    )
    table = prices.table
    table = replace(
        table,
        kinds=table.kinds and table.kinds.union(MARKS),
        qubit_kinds={qubit: kinds.union(MARKS) for qubit, kinds in table.qubit_kinds.items()},
    )
    best = best_by_rules(marked, rules, Prices(table), "walk", SWEEPS * len(marked), run)
    plain = best.select(index for index, kind in enumerate(best.kinds()) if kind not in MARKS)
    return plain if prices.score(plain) < prices.score(tape) else tape


def _marked(
    gates: Iterable[Any],
    regions: Regions,
    mark: int,
    at_first: Collection[int],
    after: Collection[int],
) -> Iterator[Any]:
    """A mark passes a barrier only before any gate, since a barrier keeps the state at it."""
    due, busy = set(at_first), set[int]()
    for gate in gates:
        kind, wires, _, tag = gate
        if kind != OPAQUE:
            yield from ((mark, (wire,), (), -1) for wire in wires if wire in due)
            busy.update(wires)
        if not (kind == OPAQUE and regions[tag].is_barrier) or not busy.isdisjoint(wires):
            due.difference_update(wires)
        if tag in after:
            due.add(wires[0])
        yield gate
