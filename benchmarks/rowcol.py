"""Synthesis of random dense parity matrices on coupling maps, beside PennyLane's RowCol."""

from collections.abc import Callable
from functools import partial
from statistics import mean
from typing import Any

from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap

import qiskit_portmatch
from benchmarks._compiling import target_named
from benchmarks._measures import timed
from benchmarks._options import Options
from benchmarks._results import Result, Row, is_installed, table

GRID_MATRICES = 20

CountCx = Callable[[Any, CouplingMap], int]


def run(options: Options) -> Result:
    tools: dict[str, CountCx] = {
        f"portmatch, {method}": partial(our_count, method=method)
        for method in ("search", "textbook")
    }
    if is_installed("pennylane"):
        tools["PennyLane"] = pennylane_count
    for count_cx in tools.values():
        count_cx(random_invertible_binary_matrix(4, seed=0), CouplingMap.from_line(4))
    summary, rows = [], []
    for name, (coupling, matrices) in problems(options.quick).items():
        found = {tool: measure(count_cx, coupling, matrices) for tool, count_cx in tools.items()}
        summary += [{"Map": name, "Matrices": matrices} | summarise(tool, found) for tool in tools]
        rows += [{"map": name, "tool": tool} | row for tool in tools for row in found[tool]]
    notes = [] if "PennyLane" in tools else ["PennyLane is not installed, and was skipped."]
    heading = "Uniformly random invertible matrices, with no permutation of the outputs."
    return Result([heading, table(summary), *notes], rows, peers=["pennylane"])


def problems(is_quick: bool) -> dict[str, tuple[CouplingMap, int]]:
    """Each map, and how many matrices to try on it."""
    if is_quick:
        return {"3x3 grid": (CouplingMap.from_grid(3, 3), 2)}
    return {
        "3x3 grid": (CouplingMap.from_grid(3, 3), GRID_MATRICES),
        "4x4 grid": (CouplingMap.from_grid(4, 4), GRID_MATRICES),
        "127-qubit heavy hex": (target_named("FakeSherbrooke").build_coupling_map(), 1),
    }


def our_count(matrix: Any, coupling: CouplingMap, method: str) -> int:
    return qiskit_portmatch.rowcol(matrix, coupling, method=method).size()


def pennylane_count(matrix: Any, coupling: CouplingMap) -> int:
    # The public transform takes a circuit, and calls this on the circuit's matrix.
    from networkx import Graph
    from pennylane.transforms.intermediate_reps.rowcol import _rowcol_parity_matrix

    return len(_rowcol_parity_matrix(matrix.astype(int), Graph(list(coupling.get_edges()))))


def measure(count_cx: CountCx, coupling: CouplingMap, matrices: int) -> list[Row]:
    rows = []
    for seed in range(matrices):
        matrix = random_invertible_binary_matrix(coupling.size(), seed=seed)
        count, seconds = timed(count_cx, matrix, coupling)
        rows.append({"seed": seed, "cx": count, "seconds": seconds})
    return rows


def summarise(tool: str, found: dict[str, list[Row]]) -> Row:
    seconds = {name: mean(row["seconds"] for row in rows) for name, rows in found.items()}
    summary = {
        "Tool": tool,
        "Mean CX": mean(float(row["cx"]) for row in found[tool]),
        "Time (ms)": 1000 * seconds[tool],
    }
    if "PennyLane" in found:
        summary["Time over PennyLane's"] = seconds[tool] / seconds["PennyLane"]
    return summary
