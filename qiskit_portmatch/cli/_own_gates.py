"""Optimises a circuit that has no target, in its own gates where they suffice."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import PassManager

from qiskit_portmatch.cli._written_out import wide_among, written_out
from qiskit_portmatch.costs import GateCost, Referee, TwoQubitCost, cost_for
from qiskit_portmatch.device import Compilation, Device, Figures
from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.passes import REPORT_KEY, PortmatchOptimization, Report, RewriteSearch
from qiskit_portmatch.rules import RuleSet

_CLIFFORDS = {"h", "s", "sdg", "x", "z", "cx"}
_Outcome = tuple[QuantumCircuit, Report]


def names_in(circuit: QuantumCircuit) -> set[str]:
    return set(Figures(circuit, Device()).counts)


def optimise_in_own_gates(
    circuit: QuantumCircuit, effort: float, rules: RuleSet | None, **options: Any
) -> tuple[QuantumCircuit, list[Report]]:
    """The result, and the report of each pass that led to it."""
    passes, names, cost = _Passes(effort, rules, options), names_in(circuit), options["cost"]
    wide = wide_among(names)
    # Writing out would couple new pairs of a placed circuit, or dodge the user's own weights.
    is_weighted = isinstance(cost, Mapping) and not wide.isdisjoint(cost)
    may_write_out = bool(wide) and options["coupling_map"] is None and not is_weighted
    result, report = passes.in_own_gates(circuit, time_share=0.5 if may_write_out else 1.0)
    if may_write_out:
        start = written_out(result)
        wider, last = passes.with_cliffords(start)
        # A tie-break is not worth the Toffolis.
        is_gain = Referee(cost_for(cost, Device())).is_cheaper(*_entries(wider, start))
    elif report.after is report.before and "ccx" not in names:
        wider, last = passes.with_cliffords(result)
        entries = _entries(wider, result)
        is_gain = any(
            Referee(one(Device())).advantage(*entries) for one in (TwoQubitCost, GateCost)
        )
    else:
        return result, [report]
    return (wider, [report, last]) if is_gain else (result, [report])


class _Passes:
    """They share one time limit."""

    def __init__(self, effort: float, rules: RuleSet | None, options: dict[str, Any]) -> None:
        self._effort, self._rules, self._options = effort, rules, options
        self._began = time.perf_counter()

    def in_own_gates(self, circuit: QuantumCircuit, time_share: float) -> _Outcome:
        names, toffoli = names_in(circuit), RuleSet.builtin("toffoli")
        if "ccx" in names and names & gate_kinds.KIND.keys() <= set(toffoli.gate_names):
            rules = toffoli + self._rules if self._rules else toffoli
            return self._run(partial(RewriteSearch, rules), circuit, time_share)
        return self._run(self._within(names), circuit, time_share)

    def with_cliffords(self, circuit: QuantumCircuit) -> _Outcome:
        names = names_in(circuit)
        turns = {"t", "tdg"} if Device(frozenset(names)).is_discrete() else {"rz"}
        return self._run(self._within(names | _CLIFFORDS | turns), circuit, time_share=1.0)

    def _within(self, basis: set[str]) -> Callable[..., Any]:
        return partial(
            PortmatchOptimization, effort=self._effort, rules=self._rules, basis_gates=sorted(basis)
        )

    def _run(
        self, make_pass: Callable[..., Any], circuit: QuantumCircuit, time_share: float
    ) -> _Outcome:
        limit = self._options["time_limit"]
        if limit is not None:
            limit = time_share * max(0.0, limit - (time.perf_counter() - self._began))
        manager = PassManager([make_pass(**self._options | {"time_limit": limit})])
        return manager.run(circuit), manager.property_set[REPORT_KEY]


def _entries(*circuits: QuantumCircuit) -> list[Compilation]:
    return [Compilation("", circuit_to_dag(circuit), Device()) for circuit in circuits]
