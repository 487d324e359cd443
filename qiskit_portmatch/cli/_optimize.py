"""`portmatch optimize`."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qiskit_portmatch._table_text import as_text
from qiskit_portmatch.cli._batch import optimise_files
from qiskit_portmatch.cli._failures import complain
from qiskit_portmatch.cli._one_file import optimise_file
from qiskit_portmatch.cli._values import check_output
from qiskit_portmatch.cli.formats import STREAM
from qiskit_portmatch.device import Metrics, comparison

_PROGRESS_WIDTH = 60


def optimize(arguments: Namespace) -> int:
    output = Path(arguments.output)
    is_folder = output != STREAM and (output.is_dir() or arguments.output.endswith(("/", "\\")))
    if is_folder or len(arguments.inputs) > 1:
        return optimise_files(arguments)
    if output != STREAM:
        check_output(output)
    with _progress_line() as progress:
        outcome = optimise_file(arguments.inputs[0], output, arguments, progress=progress)
    for warning in outcome.warnings:
        complain(f"warning: {warning}")
    text = _summary(outcome.columns, outcome.facts) + f"\nWrote {output}" * (output != STREAM)
    stream = sys.stderr if output == STREAM else sys.stdout
    print(json.dumps(outcome.as_json()) if arguments.json else text, file=stream)
    return 0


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
    lines += [f"Qiskit's own result was no worse, and was kept: {facts['reason']}"] * facts[
        "qiskit_won"
    ]
    lines += [f"Spent {facts['spent']:.2g} of the budget on small rotations"] * bool(facts["spent"])
    lines += ["The answer was classical: no two-qubit gate is left"] * facts["classical"]
    lines += ["Stopped at the time limit"] * (facts["stop_reason"] == "time_limit")
    if facts["verified"]:
        lines.append(
            "The rewriting was verified by {method}, {detail}".format(**facts["verification"])
        )
    return "\n".join(lines)
