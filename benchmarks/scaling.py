"""Time and memory against circuit size, and what a second worker gains."""

import random
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from math import pi
from pathlib import Path
from typing import Any
from unittest.mock import patch

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag

from benchmarks._circuits import read_circuit, small_circuit
from benchmarks._compiling import BASES, OPTIMIZATION, STOCK, compile_circuit
from benchmarks._measures import run_passes, timed
from benchmarks._options import Options
from benchmarks._plots import panels
from benchmarks._results import Result, Row, table
from benchmarks._worker import in_new_process, peak_megabytes
from qiskit_portmatch.passes import PortmatchOptimization
from qiskit_portmatch.search import _epoch, _regions

TARGET = "all-to-all"
WIDTHS = (10, 1_000)
SIZES = (10_000, 100_000, 1_000_000)
QUICK_SIZES = (1_000, 10_000)
# CX between near qubits leaves something to optimise, however wide the circuit is.
REACH = 2
MANY_WORKERS = 100


def run(options: Options) -> Result:
    sizes = QUICK_SIZES if options.quick else SIZES
    rows = [compare(width, size) for width in WIDTHS for size in sizes]
    path = options.data / "large" / ("gf2^16_mult.qasm" if options.quick else "hwb10.qasm")
    paragraphs = [
        f"Random circuits of h, rz and CX between near qubits, at level 2, {TARGET}. Each figure "
        "comes from a new process, whose peak memory includes Qiskit and the input.",
        table(rows),
        *compare_workers(path),
    ]
    return Result(paragraphs, rows, plot(rows))


def random_circuit(width: int, size: int) -> QuantumCircuit:
    generator, circuit = random.Random(0), QuantumCircuit(width)
    for name in generator.choices(["h", "rz", "cx"], weights=[1, 2, 2], k=size):
        qubit = generator.randrange(width)
        if name == "h":
            circuit.h(qubit)
        elif name == "rz":
            circuit.rz(generator.choice([-pi / 4, pi / 4]), qubit)
        else:
            other = (qubit + generator.randint(1, REACH)) % width
            circuit.cx(*generator.sample([qubit, other], 2))
    return circuit


def measure(width: int, size: int, stages: tuple[str, ...]) -> tuple[float, float, int]:
    outcome = compile_circuit(random_circuit(width, size), TARGET, 2, stages)
    return outcome.seconds, peak_megabytes(), outcome.two_qubit


def compare(width: int, size: int) -> Row:
    stock_seconds, stock_peak, stock_count = in_new_process(measure, width, size, STOCK)
    seconds, peak, count = in_new_process(measure, width, size, OPTIMIZATION)
    return {
        "Qubits": width,
        "Gates": size,
        "CX over stock's": count / stock_count,
        "Time over stock's": seconds / stock_seconds,
        "Time (s)": seconds,
        "Stock time (s)": stock_seconds,
        "Peak (MB)": peak,
        "Stock peak (MB)": stock_peak,
    }


def compare_workers(path: Path) -> list[str]:
    circuit = compile_circuit(read_circuit(path), TARGET, 0, STOCK).circuit
    outcomes = {}
    for workers in (1, 2):
        optimiser = PortmatchOptimization(basis_gates=BASES[TARGET], workers=workers)
        run_passes(small_circuit(), optimiser)
        outcomes[workers] = run_passes(circuit, optimiser)
    alone = outcomes[1]
    rows = [
        {
            "Workers": workers,
            "CX": outcome.two_qubit,
            "Window search (s)": outcome.report.seconds["windows"],
            "Its speed-up": alone.report.seconds["windows"] / outcome.report.seconds["windows"],
            "Whole pass (s)": outcome.seconds,
            "Whole speed-up": alone.seconds / outcome.seconds,
        }
        for workers, outcome in outcomes.items()
    ]
    # Amdahl's law: two workers take serial + (1 - serial) / 2 of the time that one takes.
    serial = min(max(2 * outcomes[2].seconds / alone.seconds - 1, 0), 1)
    estimate = 1 / (serial + (1 - serial) / MANY_WORKERS)
    return [
        f"`PortmatchOptimization` on {path.stem} ({circuit.size():,} gates):",
        table(rows),
        f"Searched whole, with no regions, it ends with {unpartitioned(circuit):,} CX.",
        f"By Amdahl's law {serial:.0%} of the pass is serial, so {MANY_WORKERS} workers would be "
        f"about {estimate:.1f} times as fast as one. That is an estimate from two workers.",
        table(stopping(circuit)),
    ]


def unpartitioned(circuit: QuantumCircuit) -> int:
    # No user would want these switches, so they are not public.
    with (
        patch.object(_regions, "LEAST_GATES", 10**9),
        patch.object(_epoch, "MOST_NEW_NODES", 10**9),
    ):
        return run_passes(circuit, PortmatchOptimization(basis_gates=BASES[TARGET])).two_qubit


def stopping(circuit: QuantumCircuit) -> list[Row]:
    """How long an endless search runs on after its time limit, and after Ctrl-C."""
    # A background job starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rows = []
    for limit in (2.0, 5.0):
        options = {"basis_gates": BASES[TARGET], "effort": 1e6}
        limited = PortmatchOptimization(time_limit=limit, **options)
        _, seconds = timed(limited.run, circuit_to_dag(circuit))
        dag, began = circuit_to_dag(circuit), time.perf_counter()
        threading.Timer(limit, signal.raise_signal, [signal.SIGINT]).start()
        with suppress(KeyboardInterrupt):
            PortmatchOptimization(**options).run(dag)
        late = time.perf_counter() - began - limit
        rows.append(
            {
                "Stop at (s)": limit,
                "Time over the limit": seconds / limit,
                "Ctrl-C answered in (s)": late,
            }
        )
    return rows


def plot(rows: Sequence[Row]) -> Any:
    figure, (time_axes, memory_axes) = panels(("Gates", "Time (s)"), ("Gates", "Peak memory (MB)"))
    for axes, column in ((time_axes, "Time (s)"), (memory_axes, "Peak (MB)")):
        for index, width in enumerate(WIDTHS):
            own = [row for row in rows if row["Qubits"] == width]
            stock_column = f"Stock {column[0].lower()}{column[1:]}"
            for tool, key, style in (("portmatch", column, "o-"), ("stock", stock_column, "s--")):
                points = [row["Gates"] for row in own], [row[key] for row in own]
                axes.plot(*points, style, color=f"C{index}", label=f"{tool}, {width:,} qubits")
    time_axes.set_yscale("log")
    memory_axes.set_ylim(bottom=0)
    time_axes.legend(frameon=False)
    return figure
