"""Optimises several files into a folder, each in a process that a bad one cannot take along."""

from __future__ import annotations

import json
import multiprocessing
import signal
from argparse import Namespace
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

from qiskit_portmatch._table_text import as_text
from qiskit_portmatch.cli._failures import FAILURES, complain, described
from qiskit_portmatch.cli._one_file import optimise_file, settings_of
from qiskit_portmatch.cli.formats import STREAM
from qiskit_portmatch.rules import RuleSet, rule_tables
from qiskit_portmatch.search import Workers

_Row = dict[str, Any]
_SENT_RULES: list[RuleSet] = []  # in a worker's process


def optimise_files(arguments: Namespace) -> int:
    folder, inputs = Path(arguments.output), arguments.inputs
    if STREAM in (folder, *inputs):
        raise ValueError("several files, or a folder, cannot go with standard input or output")
    jobs = [(path, folder / _output_name(path, arguments.format)) for path in inputs]
    for output, count in Counter(output for _, output in jobs).items():
        if count > 1:
            raise ValueError(f"{count} inputs would be written to {output}")
    rules = settings_of(arguments)[1]["rules"]  # a bad flag is told once, and rules are read once
    if rules is not None and rule_tables(rules).conditions:  # code, which cannot be sent
        rules = None
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder}: several files go to a folder, and this is not one")
    folder.mkdir(exist_ok=True)
    rows = []
    for job, row in zip(jobs, _rows(jobs, arguments, rules), strict=True):
        # A process that dies breaks the whole pool, so the files that it held go again alone.
        row = (
            row
            or _rows([job], arguments, rules)[0]
            or {"error": f"{job[0]}: its process was killed"}
        )
        rows.append({"input": str(job[0]), "output": str(job[1])} | row)
    for row in rows:
        for warning in row.pop("warnings", ()):
            complain(f"warning: {row['input']}: {warning}")
        if "error" in row:
            complain(row["error"])
    print(json.dumps(rows) if arguments.json else _table(rows))
    return int(any("error" in row for row in rows))


def _output_name(path: Path, file_format: str | None) -> str:
    if file_format is None or (path.suffix.lower() == ".qasm" and file_format != "qpy"):
        return path.name
    return f"{path.stem}.{'qpy' if file_format == 'qpy' else 'qasm'}"


def _rows(
    jobs: list[tuple[Path, Path]], arguments: Namespace, rules: RuleSet | None
) -> list[_Row | None]:
    cores, others = Workers().threads_each(1), set(multiprocessing.active_children())
    count, context = min(cores, len(jobs)), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(count, context, _start_process, (rules,)) as pool:
        try:
            futures = [pool.submit(_row, *job, arguments, cores // count) for job in jobs]
            return [
                None if isinstance(future.exception(), BrokenProcessPool) else future.result()
                for future in futures
            ]
        except BaseException:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
            raise


def _start_process(rules: RuleSet | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    _SENT_RULES.extend([] if rules is None else [rules])


def _row(source: Path, output: Path, arguments: Namespace, workers: int) -> _Row:
    arguments.rules = _SENT_RULES or arguments.rules
    try:
        outcome = optimise_file(source, output, arguments, workers=workers)
    except FAILURES as error:
        return {"error": described(error, source)}
    except BaseException as error:  # a fault of ours or Qiskit's must not cost the other files
        return {"error": f"{source}: {' '.join(repr(error).split())}. Please report this bug"}
    return outcome.as_json() | {"warnings": outcome.warnings}


def _table(rows: list[_Row]) -> str:
    sides = {"before": "Two-qubit gates before", "qiskit": "Qiskit alone", "after": "After"}
    sides = {key: title for key, title in sides.items() if any(key in row for row in rows)}
    lines: list[list[Any]] = [["File", *sides.values(), "Seconds", "Outcome"]]
    for row in rows:
        counts = [row[key]["two_qubit_gates"] if key in row else "" for key in sides]
        outcome = "failed" if "error" in row else "verified" if row["verified"] else "written"
        lines.append([row["input"], *counts, row.get("seconds", ""), outcome])
    return as_text(lines)
