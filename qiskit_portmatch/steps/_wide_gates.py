"""Rewrites wide gates before they are expanded, where one match saves many gates."""

from __future__ import annotations

from functools import cache

from qiskit_portmatch.costs import TwoQubitCost
from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import NativeTape, gate_kinds
from qiskit_portmatch.nodes import Task
from qiskit_portmatch.optimiser import rule_search
from qiskit_portmatch.rules import RuleSet
from qiskit_portmatch.search import Plan, Run
from qiskit_portmatch.synthesis import cx_count_of_tape, with_relative_phases

SWEEPS, HADAMARD_SWEEPS = 30, 4
_COST = TwoQubitCost(Device())


def with_wide_gates_rewritten(tape: NativeTape, task: Task, run: Run) -> NativeTape:
    """A rule may part a Toffoli gate from the one that uncomputes it, so both orders are tried."""
    if not tape.count(3) or "rules" not in task.options.rewriters:
        return tape
    names = {gate_kinds.NAME.get(kind) for kind in set(tape.kinds())}
    sets = ["toffoli"] * ("ccx" in names) + ["controlled"] * bool(
        names & {"ccz", "cswap", "cz", "cp"}
    )

    saved = run.credit.saved["rules"]

    def by_rules(own: NativeTape) -> NativeTape:
        for name in sets:
            own = _searched(own, RuleSet.builtin(name), SWEEPS, run)
        return own

    bare = _searched(tape, _hadamard_rules(), HADAMARD_SWEEPS, run) if "h" in names else tape
    options, device = [by_rules(bare)], task.device
    is_routed = task.has_map or task.is_routed_later
    is_expanded = is_routed or (device.names is not None and "ccx" not in device.names)
    if is_expanded:
        options = [with_relative_phases(options[0])]
        if (paired := with_relative_phases(bare)) is not bare:
            options.append(by_rules(paired))
    best = min(options, key=cx_count_of_tape)
    run.credit.saved["rules"] = saved + cx_count_of_tape(tape) - cx_count_of_tape(best)
    return best


def _searched(tape: NativeTape, rules: RuleSet, sweeps: float, run: Run) -> NativeTape:
    search = rule_search(tape, rules, _COST.prices(), run)
    with run.beside():
        search.epoch(Plan(sweeps))
    return search.best


@cache
def _hadamard_rules() -> RuleSet:
    """Files that write each Toffoli gate through a CCZ have pairs of these, in the way."""
    return RuleSet.generate(["h"], 1, 2, progress=lambda _: None)
