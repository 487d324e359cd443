"""The share of all gates removed from the arithmetic circuits, as superoptimisers report it."""

from typing import Any

from benchmarks._circuits import NAM_GATES, read_circuit, small_circuit
from benchmarks._measures import mean_reduction, run_passes
from benchmarks._options import Options
from benchmarks._results import Result, table
from qiskit_portmatch import RuleSet
from qiskit_portmatch.passes import MergeRotations, PortmatchOptimization, RewriteSearch

SHORT_SECONDS = 0.2
UNLIMITED_EFFORT = 1e6


def run(options: Options) -> Result:
    limit = SHORT_SECONDS if options.quick else options.seconds
    circuits = list(map(read_circuit, options.suite("arithmetic")))
    before = [circuit.size() for circuit in circuits]
    for passes in recipes(SHORT_SECONDS).values():
        run_passes(small_circuit(), *passes)
    summary, rows = [], []
    for name, passes in recipes(limit).items():
        outcomes = [run_passes(circuit, *passes) for circuit in circuits]
        summary.append(
            {
                "Passes": name,
                "Time limit (s)": f"{limit:g}",
                "Gates removed": mean_reduction([o.circuit.size() for o in outcomes], before),
                "Longest time (s)": max(outcome.seconds for outcome in outcomes),
            }
        )
        rows += [
            {"circuit": circuit.name, "passes": name, "input_gates": circuit.size()}
            | outcome.figures()
            for circuit, outcome in zip(circuits, outcomes, strict=True)
        ]
    heading = f"Geometric means of {len(circuits)} arithmetic circuits in h, x, rz and cx."
    return Result([heading, table(summary)], rows)


def recipes(time_limit: float) -> dict[str, list[Any]]:
    shared = {"cost": "gates", "time_limit": time_limit}
    return {
        "MergeRotations, RewriteSearch": [
            MergeRotations(),
            RewriteSearch(RuleSet.builtin("nam"), **shared),
        ],
        "PortmatchOptimization": [
            PortmatchOptimization(basis_gates=NAM_GATES, effort=UNLIMITED_EFFORT, **shared)
        ],
    }
