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
from qiskit_portmatch.passes._base import REPORT_KEY
from qiskit_portmatch.passes._device import Device, device_of
from qiskit_portmatch.passes._metrics import FIGURES, Metrics, comparison
from qiskit_portmatch.passes._pass_manager import generate_pass_manager
from qiskit_portmatch.passes._pipeline import effort_of_level
from qiskit_portmatch.passes._report import Report

# A map needs a basis that Qiskit can route in, and turn swaps into.
_ROUTING_BASIS = ["rz", "sx", "x", "cx"]
_PROGRESS_WIDTH = 60


def optimize(arguments: Namespace) -> None:
    began, target = time.perf_counter(), _target_options(arguments)
    circuit, input_format = read_circuit(arguments.input)
    layout, circuit = circuit.layout, unrolled(circuit)
    if layout is not None and (arguments.backend or arguments.coupling):
        raise ValueError(
            f"{arguments.input}: it already has a layout; leave out --backend and --coupling"
        )
    with _progress_line() as progress, warnings.catch_warnings(record=True) as caught:
        result, report = _optimised(circuit, target, arguments, progress)
    if layout is not None:
        result._layout = layout  # a pass manager drops it, and Qiskit has no public setter
    file_format = arguments.format or format_for(arguments.output, input_format)
    write_circuit(result, arguments.output, file_format)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"portmatch: warning: {message}", file=sys.stderr)

    device, columns = device_of(target.get("target")), {"before": Metrics(circuit, Device())}
    if target:
        stock = transpile(circuit, optimization_level=arguments.level, **target)
        columns["qiskit"] = Metrics(stock, device)
    columns["after"] = Metrics(result, device)
    facts = {
        "layout": layout_of(result),
        "added_gates": [] if target else sorted(names_in(result) - names_in(circuit)),
        "stop_reason": report.stop_reason,
        "verified": report.is_verified and not any("verify=" in str(w.message) for w in caught),
        "seconds": time.perf_counter() - began,
    }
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


def _optimised(
    circuit: QuantumCircuit, target: dict[str, Any], arguments: Namespace, progress: Any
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
        return optimise_in_own_gates(circuit, effort, seed=arguments.seed, **options)
    manager = generate_pass_manager(arguments.level, effort=arguments.effort, **options, **target)
    return manager.run(circuit), manager.property_set[REPORT_KEY]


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
    lines += ["Stopped at the time limit"] * (facts["stop_reason"] == "time_limit")
    return "\n".join(lines + ["The rewriting was verified"] * facts["verified"])
