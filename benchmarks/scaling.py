"""Time and memory against circuit size."""

import random
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import pi
from pathlib import Path
from typing import Any
from unittest.mock import patch

from qiskit import QuantumCircuit, transpile
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap, Target
from rustworkx.generators import grid_graph

from benchmarks._circuits import read_circuit, small_circuit
from benchmarks._compiling import BASES, OPTIMIZATION, QISKIT_OPTIONS, STOCK, compile_circuit
from benchmarks._measures import Outcome, run_passes, timed
from benchmarks._options import Options
from benchmarks._plots import panels
from benchmarks._results import Result, Row, table
from benchmarks._worker import in_new_process, peak_megabytes
from qiskit_portmatch.passes import PortmatchOptimization
from qiskit_portmatch.search import _chunks, _epoch

TARGET = "all-to-all"
WIDTHS = (10, 1_000)
SIZES = (10_000, 100_000, 1_000_000)
QUICK_SIZES = (1_000, 10_000)
# CX between near qubits leaves something to optimise, however wide the circuit is.
REACH = 2
# Rows, columns and steps, and the distance of the heavy-hex map.
LATTICES = ((10, 10, 1), 7), ((10, 10, 10), 7), ((40, 25, 1), 21)


def run(options: Options) -> Result:
    sizes = QUICK_SIZES if options.quick else SIZES
    rows = [compare(width, size) for width in WIDTHS for size in sizes]
    path = options.data / "large" / ("gf2^16_mult.qasm" if options.quick else "hwb10.qasm")
    paragraphs = [
        f"Random circuits of h, rz and CX between near qubits, at level 2, {TARGET}. Each figure "
        "comes from a new process, whose peak memory includes Qiskit and the input.",
        table(rows),
        "Trotter steps of an Ising model on a square lattice, on a heavy-hex map that just holds "
        "it. Our time includes Qiskit's own layout and routing, which the stock time is mostly.",
        table(
            [
                in_new_process(measure_lattice, *case)
                for case in LATTICES[: 2 if options.quick else 3]
            ]
        ),
        *on_one_circuit(path),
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


def lattice(rows: int, columns: int, steps: int) -> QuantumCircuit:
    grid, circuit = grid_graph(rows, columns), QuantumCircuit(rows * columns)
    for _ in range(steps):
        for edge in grid.edge_list():
            circuit.rzz(0.3, *edge)
        circuit.rx(0.7, circuit.qubits)
    return circuit


def measure_lattice(shape: tuple[int, int, int], distance: int) -> Row:
    target = Target.from_configuration(
        ["rz", "sx", "x", "cz"], coupling_map=CouplingMap.from_heavy_hex(distance)
    )
    compile_ = partial(transpile, target=target, **QISKIT_OPTIONS)
    compile_(small_circuit(), optimization_method="portmatch")
    stock = Outcome(*timed(compile_, lattice(*shape)))
    ours = Outcome(*timed(compile_, lattice(*shape), optimization_method="portmatch"))
    return {
        "Qubits": shape[0] * shape[1],
        "Steps": shape[2],
        "CZ": ours.two_qubit,
        "Stock CZ": stock.two_qubit,
        "Time (s)": ours.seconds,
        "Stock time (s)": stock.seconds,
        "Peak (MB)": peak_megabytes(),
    }


def on_one_circuit(path: Path) -> list[str]:
    circuit = compile_circuit(read_circuit(path), TARGET, 0, STOCK).circuit
    usual = run_passes(circuit, PortmatchOptimization(basis_gates=BASES[TARGET])).two_qubit
    return [
        f"`PortmatchOptimization` on {path.stem} ({circuit.size():,} gates) ends with {usual:,} "
        f"CX. Searched whole, with no chunks, it ends with {unpartitioned(circuit):,}.",
        table(stopping(circuit)),
    ]


def unpartitioned(circuit: QuantumCircuit) -> int:
    # No user would want these switches, so they are not public.
    with (
        patch.object(_chunks, "LEAST_GATES", 10**9),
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
