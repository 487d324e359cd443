"""Takes one circuit file to its optimised file."""

from __future__ import annotations

import time
import warnings
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from qiskit_portmatch._qiskit import set_layout
from qiskit_portmatch.cli._own_gates import names_in, optimise_in_own_gates
from qiskit_portmatch.cli._values import (
    backend_named,
    check_names,
    cost_from,
    coupling_map_from,
    rules_from,
)
from qiskit_portmatch.cli._written_out import wide_among, written_out
from qiskit_portmatch.cli.formats import format_for, layout_of, read_circuit, write_circuit
from qiskit_portmatch.device import FIGURES, Device, Figures, Metrics
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.passes import REPORT_KEY, Report
from qiskit_portmatch.portfolio import LEVEL_EFFORTS
from qiskit_portmatch.stages import generate_pass_manager
from qiskit_portmatch.verification import together

# A map needs a basis that Qiskit can route in, and turn swaps into.
_ROUTING_BASIS = ["rz", "sx", "x", "cx"]


class Outcome(NamedTuple):
    columns: dict[str, Metrics]
    facts: dict[str, Any]
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        sides = self.columns.items()
        return {
            key: {name: getattr(side, name) for name in FIGURES} for key, side in sides
        } | self.facts


def optimise_file(source: Path, output: Path, arguments: Namespace, **more: Any) -> Outcome:
    began, (target, options) = time.perf_counter(), settings_of(arguments)
    circuit, input_format, is_placed = read_circuit(source)
    if is_placed and target:
        raise ValueError(f"{source}: it already has a layout, so it takes no target")
    _check_width(circuit, target, source)
    with warnings.catch_warnings(record=True) as caught:
        result, reports = _optimised(circuit, target, arguments, options | more)
    if circuit.layout is not None and not {"target", "coupling_map"} & target.keys():
        set_layout(result, circuit.layout)  # a pass manager drops it
    write_circuit(result, output, arguments.format or format_for(output, input_format))
    report, answer = reports[-1], None
    if arguments.verify and report.after is not report.stock:
        answer = together(one.verification for one in reports if one.verification is not None)
    facts = {
        "layout": layout_of(result),
        "added_gates": [] if target else sorted(names_in(result) - names_in(circuit)),
        "qiskit_won": report.after is report.stock,
        "reason": report.reason,
        "spent": report.spent,
        "classical": report.is_classical,
        "stop_reason": report.stop_reason,
        "verified": bool(answer),
        "verification": asdict(answer) if answer is not None else None,
        "seconds": time.perf_counter() - began,
    }
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    return Outcome(_columns(circuit, result, report, bool(target)), facts, messages)


def settings_of(arguments: Namespace) -> tuple[dict[str, Any], dict[str, Any]]:
    """Qiskit's options for the target, and ours."""
    options = {
        "cost": cost_from(arguments.cost),
        "rules": rules_from(arguments.rules) if arguments.rules else None,
        "time_limit": arguments.time_limit,
        "verify": arguments.verify,
    }
    target = _target_options(arguments)
    if arguments.preserve != "operator" or arguments.budget:
        options |= {"preserve": arguments.preserve, "budget": arguments.budget}
        # Only the stages keep less than the operator.
        target = target or {"seed_transpiler": arguments.seed, "routing_method": "none"}
        target |= {"qubits_initially_zero": arguments.preserve == "outcomes"}
    Options(effort=arguments.effort, **options)  # which checks them
    return target, options


def _columns(
    circuit: QuantumCircuit, result: QuantumCircuit, report: Report, has_target: bool
) -> dict[str, Metrics]:
    def costed(side: QuantumCircuit, kept: set[str] | None = None) -> Metrics:
        return Metrics(Figures(written_out(side, kept), Device()))

    if not has_target:
        return {"before": costed(circuit), "after": costed(result)}
    stock = {} if report.stock is None else {"qiskit": report.stock}
    names = names_in(result)
    if wide_among(names):  # the target has such gates, so each counts as one
        return {"before": Metrics(Figures(circuit, Device())), **stock, "after": report.after}
    return {"before": costed(circuit, names), **stock, "after": report.after}


def _target_options(arguments: Namespace) -> dict[str, Any]:
    """What Qiskit needs to know of the target; nothing if there is none."""
    options: dict[str, Any] = {"seed_transpiler": arguments.seed, "qubits_initially_zero": False}
    check_names(arguments.basis or (), "--basis")
    if arguments.backend:
        if arguments.basis or arguments.coupling:
            raise ValueError(
                "--backend has its own gates and map; leave out --basis and --coupling"
            )
        return options | {"target": backend_named(arguments.backend).target}
    if arguments.coupling:
        coupling = coupling_map_from(arguments.coupling)
        return options | {
            "coupling_map": coupling,
            "basis_gates": arguments.basis or _ROUTING_BASIS,
        }
    # With no map there is no layout to expect, so no qubit may move.
    options |= {"basis_gates": arguments.basis, "routing_method": "none"}
    return options if arguments.basis else {}


def _check_width(circuit: QuantumCircuit, target: dict[str, Any], source: Path) -> None:
    """Older versions of Qiskit panic on a circuit that does not fit."""
    room = target["coupling_map"].size() if "coupling_map" in target else circuit.num_qubits
    room = target["target"].num_qubits if "target" in target else room
    if circuit.num_qubits > room:
        raise ValueError(
            f"{source}: it has more qubits ({circuit.num_qubits}) than the target ({room})"
        )


def _optimised(
    circuit: QuantumCircuit, target: dict[str, Any], arguments: Namespace, options: dict[str, Any]
) -> tuple[QuantumCircuit, list[Report]]:
    if target:
        manager = generate_pass_manager(
            arguments.level, effort=arguments.effort, **options, **target
        )
        return manager.run(circuit), [manager.property_set[REPORT_KEY]]
    effort, pairs = arguments.effort * LEVEL_EFFORTS[arguments.level], None
    if circuit.layout is not None:  # its own pairs are the only ones known to be coupled
        pairs = sorted({on for _, on in Figures(circuit, Device()).operations if len(on) == 2})
    return optimise_in_own_gates(
        circuit, effort, seed=arguments.seed, coupling_map=pairs, **options
    )
