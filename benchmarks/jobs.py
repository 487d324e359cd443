"""Jobs of many circuits, beside Qiskit's `transpile` of the list."""

from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np
import rustworkx as rx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import unitary_overlap, zz_feature_map

from benchmarks._experiments import grid, ising
from benchmarks._measures import timed
from benchmarks._options import Options
from benchmarks._results import Result, Row, is_installed, table
from benchmarks.experiments import TARGET, figures_of, working_part
from qiskit_portmatch import compile_pubs

COUNT = 200


def run(options: Options) -> Result:
    count = 10 if options.quick else COUNT
    rows = [beside_qiskit(name, circuits) for name, circuits in jobs(count)]
    paragraphs = [
        f"`compile_pubs` at level 2, for {TARGET} without its dead parts. The loss is the "
        "geometric mean of the job's circuits, readout included.",
        table(rows),
        f"On {count} different QAOA circuits of 10 qubits. With one thread of ours, Qiskit's own "
        "passes still use both cores:",
        table(on_workers(graphs(count))),
    ]
    return Result(paragraphs, rows, peers=["qiskit-ibm-runtime", "distributed"])


def jobs(count: int) -> Iterator[tuple[str, list[QuantumCircuit]]]:
    maps = (zz_feature_map(10, 2, "circular", parameter_prefix=prefix) for prefix in "xy")
    kernel = unitary_overlap(*maps).measure_all(inplace=False)
    points = np.random.default_rng(1).uniform(0.1, 3, (count, kernel.num_parameters))
    yield "Kernel entries", [kernel.assign_parameters(point) for point in points]
    scan = (ising(grid(4, 4), 3, tilt) for tilt in np.linspace(0, np.pi / 2, count // 2))
    yield "A scan of one angle", [one.measure_all(inplace=False) for one in scan]
    series = (ising(grid(4, 4), steps) for steps in range(1, 2 + count // 20))
    yield "A time series", [one.measure_all(inplace=False) for one in series]
    yield "Different graphs", graphs(count // 5)


def graphs(count: int) -> list[QuantumCircuit]:
    edges = (rx.undirected_gnm_random_graph(10, 18, seed).edge_list() for seed in range(count))
    return [ising(own, 2).measure_all(inplace=False) for own in edges]


def ours(circuits: list[QuantumCircuit], **options: Any) -> list[QuantumCircuit]:
    pubs = compile_pubs(circuits, target=working_part(), seed_transpiler=1, **options)
    return [pub.circuit for pub in pubs]


def beside_qiskit(name: str, circuits: list[QuantumCircuit]) -> Row:
    sides = []
    for tool in partial(transpile, target=working_part(), seed_transpiler=1), ours:
        tool(circuits[:1])
        results, seconds = timed(tool, circuits)
        figures = [*map(figures_of, results)]
        qubits = set().union(*(one.busy_qubits for one in figures))
        sides.append((geometric_mean(one.loss for one in figures), seconds, len(qubits)))
    theirs, own = sides
    return {
        "Job": name,
        "Circuits": len(circuits),
        "Loss over Qiskit's": own[0] / theirs[0],
        "Time over Qiskit's": own[1] / theirs[1],
        "Qiskit's qubits": theirs[2],
        "Our qubits": own[2],
    }


def on_workers(circuits: list[QuantumCircuit]) -> list[Row]:
    def seconds(**options: Any) -> float:
        ours(circuits[:5], **options)
        return timed(ours, circuits, **options)[1]

    found = {"1 thread": seconds(workers=1), "2 threads": seconds(workers=2)}
    if is_installed("distributed"):
        from distributed import Client

        with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
            found["2 Dask processes"] = seconds(executor=client.get_executor())
    return [
        {"Workers": name, "Time (s)": own, "Speed-up": found["1 thread"] / own}
        for name, own in found.items()
    ]
