"""What a benchmark found, and the files that record it."""

import csv
import os
import platform
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Result:
    paragraphs: Sequence[str]  # Markdown
    rows: Sequence[Row] = ()
    figure: Any = None
    peers: Sequence[str] = ()  # distributions whose versions matter, besides Qiskit


def table(rows: Sequence[Row]) -> str:
    columns = _columns(rows)
    lines = [columns, ["---"] * len(columns)]
    lines += [[_cell(row.get(column)) for column in columns] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def save(name: str, title: str, result: Result, folder: Path, is_quick: bool) -> str:
    """Writes the files, and returns the Markdown."""
    folder.mkdir(parents=True, exist_ok=True)
    warning = ["Quick mode: these figures only show that the benchmark runs."] * is_quick
    picture = [f"![The plot of {name}]({name}.png)"] * (result.figure is not None)
    source = f"By `python -m benchmarks DATA_FOLDER {name}`, with {_environment(result.peers)}"
    text = "\n\n".join([f"# {title}", *result.paragraphs, *picture, source, *warning]) + "\n"
    (folder / f"{name}.md").write_text(text, encoding="utf-8")
    if result.rows:
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, _columns(result.rows), lineterminator="\n")
            writer.writeheader()
            writer.writerows({key: _short(row[key]) for key in row} for row in result.rows)
    if result.figure is not None:
        result.figure.savefig(folder / f"{name}.png", dpi=130)
    return text


def is_installed(distribution: str) -> bool:
    try:
        version(distribution)
    except PackageNotFoundError:
        return False
    return True


def _columns(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row))


def _cell(value: Any) -> str:
    if isinstance(value, float) and abs(value) < 100:
        return f"{value:#.3g}".rstrip(".")
    if isinstance(value, int | float):
        return f"{value:,.0f}"
    return "" if value is None else str(value)


def _short(value: Any) -> Any:
    return f"{value:.6g}" if isinstance(value, float) else value


def _environment(peers: Sequence[str]) -> str:
    names = filter(is_installed, dict.fromkeys(["qiskit-portmatch", "qiskit", *peers]))
    versions = ", ".join(f"{name} {version(name)}" for name in names)
    return f"{versions}; Python {platform.python_version()}; {_cpu()}, {os.cpu_count()} cores."


def _cpu() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.processor() or platform.machine()
