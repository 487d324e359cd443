"""Optimises a circuit that has no target, in its own gates where they suffice."""

from __future__ import annotations

from typing import Any

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import PassManager

from qiskit_portmatch.device import Census, Compilation, Device, Referee
from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.passes import REPORT_KEY, PortmatchOptimization, Report, RewriteSearch
from qiskit_portmatch.rules import RuleSet

_CLIFFORDS = {"h", "s", "sdg", "x", "z", "cx"}


def names_in(circuit: QuantumCircuit) -> set[str]:
    return set(Census(circuit, Device()).counts)


def optimise_in_own_gates(
    circuit: QuantumCircuit, effort: float, rules: RuleSet | None, **options: Any
) -> tuple[QuantumCircuit, Report]:
    def run(transformation: Any) -> tuple[QuantumCircuit, Report]:
        manager = PassManager([transformation])
        return manager.run(circuit), manager.property_set[REPORT_KEY]

    def within(basis: set[str]) -> tuple[QuantumCircuit, Report]:
        return run(
            PortmatchOptimization(effort=effort, rules=rules, basis_gates=sorted(basis), **options)
        )

    names, toffoli = names_in(circuit), RuleSet.builtin("toffoli")
    gates = names & gate_kinds.KIND.keys()
    if "ccx" in gates and gates <= set(toffoli.gate_names):
        return run(RewriteSearch(toffoli + rules if rules else toffoli, **options))
    result, report = within(names)
    if report.after is not report.before:
        return result, report
    if options["time_limit"] is not None:
        options["time_limit"] = max(0.0, options["time_limit"] - sum(report.seconds.values()))
    is_discrete = Device(frozenset(names)).is_discrete()
    wider, wider_report = within(names | _CLIFFORDS | ({"t", "tdg"} if is_discrete else {"rz"}))
    return (wider, wider_report) if _is_worth_new_gates(circuit, wider) else (result, report)


def _is_worth_new_gates(circuit: QuantumCircuit, wider: QuantumCircuit) -> bool:
    old, new = (Compilation("", circuit_to_dag(side), Device()) for side in (circuit, wider))
    return any(Referee(Device(), cost).advantage(new, old) for cost in ("two_qubit", "gates"))
