"""Our stages over stock Qiskit's at the same level, and what the plugin costs at start-up."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import median

from benchmarks._circuits import read_circuit
from benchmarks._compiling import ALL_STAGES, OPTIMIZATION, STOCK, compile_file, compile_in_turn
from benchmarks._measures import mean_ratios, mean_reduction
from benchmarks._options import Options
from benchmarks._results import Result, Row, table

SETUPS = (
    ("FakeTorino", 1, OPTIMIZATION),
    ("FakeTorino", 2, OPTIMIZATION),
    ("FakeTorino", 3, OPTIMIZATION),
    ("FakeSherbrooke", 2, OPTIMIZATION),
    ("all-to-all", 2, OPTIMIZATION),
    ("FakeTorino", 3, ALL_STAGES),
    ("all-to-all", 3, ALL_STAGES),
)
START_UP_REPEATS = 3
# Qiskit imports every installed plugin, chosen or not, so that import is all that we add.
START_UP_SCRIPT = """
from time import perf_counter
marks = [perf_counter()]
import qiskit
marks.append(perf_counter())
import qiskit_portmatch.plugin
marks.append(perf_counter())
qiskit_portmatch.RuleSet.builtin("nam")
marks.append(perf_counter())
print([end - start for start, end in zip(marks, marks[1:])])
"""
START_UP_STEPS = ("Import Qiskit", "Load the plugin, chosen or not", "Load kernels and first rules")


def run(options: Options) -> Result:
    paths = options.suite("workloads")
    summary, rows = [], []
    for target, level, stages in SETUPS:
        board = compile_in_turn(paths, target, {"stock": (level, STOCK), "ours": (level, stages)})
        stock, ours = (list(outcomes.values()) for outcomes in board.values())
        setup = {"Target": target, "Level": level, "Our stages": ", ".join(stages)}
        summary.append(setup | mean_ratios(ours, stock))
        rows += [circuit_row(path, target, level, stages) for path in paths]
    arithmetic = options.suite("arithmetic")
    rows += [circuit_row(path, "Nam", 3, OPTIMIZATION) for path in arithmetic]
    paragraphs = [
        f"Ours over stock Qiskit at the same level: geometric means of {len(paths)} circuits.",
        table(summary),
        f"{len(arithmetic)} arithmetic circuits at level 3, in h, x, rz and cx:",
        table([arithmetic_row(arithmetic, stages) for stages in (STOCK, OPTIMIZATION)]),
        table(start_up_rows(1 if options.quick else START_UP_REPEATS)),
    ]
    return Result(paragraphs, rows, peers=["qiskit-ibm-runtime"])


def circuit_row(path: Path, target: str, level: int, stages: tuple[str, ...]) -> Row:
    setup = {"circuit": path.stem, "target": target, "level": level, "stages": "+".join(stages)}
    stock = compile_file(path, target, level, STOCK).figures()
    ours = compile_file(path, target, level, stages).figures()
    return setup | ours | {f"stock_{key}": value for key, value in stock.items()}


def arithmetic_row(paths: list[Path], stages: tuple[str, ...]) -> Row:
    outcomes = [compile_file(path, "Nam", 3, stages) for path in paths]
    before = [read_circuit(path).num_nonlocal_gates() for path in paths]
    return {
        "Optimisation stage": "portmatch" if stages else "stock",
        "CX removed": mean_reduction([outcome.two_qubit for outcome in outcomes], before),
        "Longest time (s)": max(outcome.seconds for outcome in outcomes),
    }


def start_up_rows(repeats: int) -> list[Row]:
    command = [sys.executable, "-c", START_UP_SCRIPT]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    seconds = [median(step) for step in zip(*runs, strict=True)]
    return [
        {
            "In a new process": step,
            "Time (ms)": 1000 * own,
            "Over Qiskit's import": own / seconds[0],
        }
        for step, own in zip(START_UP_STEPS, seconds, strict=True)
    ]
