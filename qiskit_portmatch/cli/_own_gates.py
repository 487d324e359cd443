"""Optimises a circuit that has no target, in its own gates where they suffice."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import Any

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import PassManager

from qiskit_portmatch.cli._written_out import written_out
from qiskit_portmatch.device import Census, Compilation, Device, Referee
from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.passes import REPORT_KEY, PortmatchOptimization, Report, RewriteSearch
from qiskit_portmatch.rules import RuleSet

_CLIFFORDS = {"h", "s", "sdg", "x", "z", "cx"}


def names_in(circuit: QuantumCircuit) -> set[str]:
    return set(Census(circuit, Device()).counts)


def optimise_in_own_gates(
    circuit: QuantumCircuit, effort: float, rules: RuleSet | None, **options: Any
) -> tuple[QuantumCircuit, list[Report]]:
    """The result, and the report of each pass that led to it."""
    began, limit, cost = time.perf_counter(), options.pop("time_limit"), options["cost"]

    def run(kind: Any, subject: QuantumCircuit, **own: Any) -> tuple[QuantumCircuit, Report]:
        left = None if limit is None else max(0.0, limit - (time.perf_counter() - began))
        if left is not None and subject is circuit and is_dear:
            left /= 2  # the written-out form follows
        manager = PassManager([kind(time_limit=left, **own, **options)])
        return manager.run(subject), manager.property_set[REPORT_KEY]

    def within(subject: QuantumCircuit, basis: set[str]) -> tuple[QuantumCircuit, Report]:
        own = {"effort": effort, "rules": rules, "basis_gates": sorted(basis)}
        return run(PortmatchOptimization, subject, **own)

    names, toffoli = names_in(circuit), RuleSet.builtin("toffoli")
    gates = names & gate_kinds.KIND.keys()
    dear = gates - names_in(written_out(circuit))
    # Writing out would couple new pairs of a placed circuit, or dodge the user's own weights.
    is_dear = bool(dear) and options["coupling_map"] is None
    is_dear &= not (isinstance(cost, Mapping) and dear & cost.keys())
    if "ccx" in gates and gates <= set(toffoli.gate_names):
        result, report = run(RewriteSearch, circuit, rules=toffoli + rules if rules else toffoli)
    else:
        result, report = within(circuit, names)
    if not is_dear and (report.after is not report.before or "ccx" in gates):
        return result, [report]
    start = written_out(result) if is_dear else result
    names = names_in(start)
    is_discrete = Device(frozenset(names)).is_discrete()
    wider, last = within(start, names | _CLIFFORDS | ({"t", "tdg"} if is_discrete else {"rz"}))
    costs = [cost or "two_qubit"] if is_dear else ["two_qubit", "gates"]
    old, new = (Compilation("", circuit_to_dag(side), Device()) for side in (start, wider))
    if is_dear and costs == ["two_qubit"]:  # a tie-break is not worth the Toffolis
        is_gain = new.census.two_qubit_gates < old.census.two_qubit_gates
    else:
        is_gain = any(Referee(Device(), one).advantage(new, old) for one in costs)
    return (wider, [report, last]) if is_gain else (result, [report])
