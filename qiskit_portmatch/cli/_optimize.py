"""`portmatch optimize`."""

from __future__ import annotations

import json
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import TranspilerError

from qiskit_portmatch._table_text import as_text
from qiskit_portmatch.cli._own_gates import names_in, optimise_in_own_gates
from qiskit_portmatch.cli._reading import read_circuit
from qiskit_portmatch.cli._unrolling import unrolled
from qiskit_portmatch.cli._values import (
    backend_named,
    check_names,
    cost_from,
    coupling_map_from,
    rules_from,
)
from qiskit_portmatch.cli._writing import format_for, layout_of, write_circuit
from qiskit_portmatch.device import (
    FIGURES,
    Device,
    Metrics,
    comparison,
    device_of,
    is_better,
    placed_operations,
)
from qiskit_portmatch.optimiser import effort_of_level
from qiskit_portmatch.passes import REPORT_KEY, Report
from qiskit_portmatch.stages import generate_pass_manager

# A map needs a basis that Qiskit can route in, and turn swaps into.
_ROUTING_BASIS = ["rz", "sx", "x", "cx"]
_PROGRESS_WIDTH = 60


def optimize(arguments: Namespace) -> None:
    began, target = time.perf_counter(), _target_options(arguments)
    circuit, input_format = read_circuit(arguments.input)
    layout, circuit = circuit.layout, unrolled(circuit)
    if layout is not None and target:
        raise ValueError(f"{arguments.input}: it already has a layout, so it takes no target")
    _check_width(circuit, target, arguments)
    with _progress_line() as progress, warnings.catch_warnings(record=True) as caught:
        result, report = _optimised(circuit, target, arguments, progress, layout is not None)
    if layout is not None:
        result._layout = layout  # a pass manager drops it, and Qiskit has no public setter
    device = device_of(target.get("target"), basis_gates=target.get("basis_gates"))
    columns = {"before": Metrics(circuit, Device())}
    stock = _by_qiskit_alone(circuit, target, arguments.level)
    if stock is not None:
        columns["qiskit"] = Metrics(stock, device)
        # Our layout is not Qiskit's, which may be the luckier one.
        cost = cost_from(arguments.cost) or device.default_cost()
        if is_better(columns["qiskit"], Metrics(result, device), cost):
            result = stock
    columns["after"] = Metrics(result, device)
    file_format = arguments.format or format_for(arguments.output, input_format)
    write_circuit(result, arguments.output, file_format)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"portmatch: warning: {message}", file=sys.stderr)

    facts: dict[str, Any] = {
        "layout": layout_of(result),
        "added_gates": [] if target else sorted(names_in(result) - names_in(circuit)),
        "qiskit_won": result is stock,
        "stop_reason": report.stop_reason,
        "verified": report.is_verified and not any("verify=" in str(w.message) for w in caught),
        "seconds": time.perf_counter() - began,
    }
    facts["verified"] &= result is not stock
    if arguments.json:
        figures = {
            title: {name: getattr(side, name) for name in FIGURES}
            for title, side in columns.items()
        }
        print(json.dumps(figures | facts))
    else:
        print(_summary(columns, facts), f"Wrote {arguments.output}", sep="\n")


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


def _check_width(circuit: QuantumCircuit, target: dict[str, Any], arguments: Namespace) -> None:
    """Older versions of Qiskit panic on a circuit that does not fit."""
    room = target["coupling_map"].size() if "coupling_map" in target else circuit.num_qubits
    room = target["target"].num_qubits if "target" in target else room
    if circuit.num_qubits > room:
        raise ValueError(
            f"{arguments.input}: it has more qubits ({circuit.num_qubits}) than the target ({room})"
        )


def _optimised(
    circuit: QuantumCircuit,
    target: dict[str, Any],
    arguments: Namespace,
    progress: Any,
    is_placed: bool,
) -> tuple[QuantumCircuit, Report]:
    options = {
        "cost": cost_from(arguments.cost),
        "rules": rules_from(arguments.rules) if arguments.rules else None,
        "time_limit": arguments.time_limit,
        "verify": arguments.verify,
        "progress": progress,
    }
    if not target:
        effort = arguments.effort * effort_of_level(arguments.level)
        # A placed circuit's own pairs are the only ones known to be coupled.
        operations = placed_operations(circuit, range(circuit.num_qubits))
        options["coupling_map"] = (
            sorted({on for _, on in operations if len(on) == 2}) if is_placed else None
        )
        return optimise_in_own_gates(circuit, effort, seed=arguments.seed, **options)
    manager = generate_pass_manager(arguments.level, effort=arguments.effort, **options, **target)
    return manager.run(circuit), manager.property_set[REPORT_KEY]


def _by_qiskit_alone(circuit: QuantumCircuit, target: dict[str, Any], level: int) -> Any:
    try:
        return transpile(circuit, optimization_level=level, **target) if target else None
    except TranspilerError:  # it fails on some targets that our routing handles
        return None


@contextmanager
def _progress_line() -> Iterator[Callable[[float, int], None] | None]:
    def show(text: str) -> None:
        print(f"\r{text:{_PROGRESS_WIDTH}}\r", end="", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield None
        return
    show("Optimising")
    try:
        yield lambda seconds, gates: show(
            f"Optimising: {gates:,} two-qubit gates at {seconds:.1f} s"
        )
    finally:
        show("")


def _summary(columns: dict[str, Metrics], facts: dict[str, Any]) -> str:
    titles = {"before": "Before", "qiskit": "Qiskit alone", "after": "After"}
    lines = [as_text(comparison({titles[key]: side for key, side in columns.items()})), ""]
    lines += [f"{end.title()} layout: {qubits}" for end, qubits in (facts["layout"] or {}).items()]
    if facts["added_gates"]:
        lines.append(f"The input's gates did not suffice; added {', '.join(facts['added_gates'])}")
    lines += ["Qiskit's own result was cheaper, and was kept"] * facts["qiskit_won"]
    lines += ["Stopped at the time limit"] * (facts["stop_reason"] == "time_limit")
    return "\n".join(lines + ["The rewriting was verified"] * facts["verified"])
