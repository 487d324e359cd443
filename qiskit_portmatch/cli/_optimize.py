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

from qiskit import QuantumCircuit

from qiskit_portmatch._qiskit import set_layout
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
    Census,
    Device,
    Metrics,
    comparison,
)
from qiskit_portmatch.optimiser import Options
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
        set_layout(result, layout)  # a pass manager drops it
    stock = {} if report.stock is None else {"qiskit": report.stock}
    columns = {"before": Metrics(Census(circuit, Device())), **stock, "after": report.after}
    file_format = arguments.format or format_for(arguments.output, input_format)
    write_circuit(result, arguments.output, file_format)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"portmatch: warning: {message}", file=sys.stderr)

    facts: dict[str, Any] = {
        "layout": layout_of(result),
        "added_gates": [] if target else sorted(names_in(result) - names_in(circuit)),
        "qiskit_won": report.after is report.stock,
        "stop_reason": report.stop_reason,
        "verified": report.is_verified and report.after is not report.stock,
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
        effort = Options(arguments.effort).at_level(arguments.level).effort
        # A placed circuit's own pairs are the only ones known to be coupled.
        operations = Census(circuit, Device()).operations
        options["coupling_map"] = (
            sorted({on for _, on in operations if len(on) == 2}) if is_placed else None
        )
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
    lines += ["Qiskit's own result was no worse, and was kept"] * facts["qiskit_won"]
    lines += ["Stopped at the time limit"] * (facts["stop_reason"] == "time_limit")
    return "\n".join(lines + ["The rewriting was verified"] * facts["verified"])
