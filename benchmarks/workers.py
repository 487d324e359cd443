"""What a second worker gains, and what more seeds do."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks._circuits import read_circuit, small_circuit
from benchmarks._compiling import OPTIMIZATION, QISKIT_OPTIONS, target_named
from benchmarks._measures import Outcome, mean_ratio, mean_ratios, run_passes
from benchmarks._options import Options
from benchmarks._results import Result, Row, table
from benchmarks.ablation import dense_cx_circuits, stage_inputs
from qiskit_portmatch import generate_pass_manager
from qiskit_portmatch.passes import PortmatchOptimization
from qiskit_portmatch.search import _maxsat

TARGET = "FakeTorino"
MANY_WORKERS = 100
CHOICES: dict[str, dict[str, Any]] = {"`effort=4`": {"effort": 4}, "`seeds=8`": {"seeds": 8}}
FEW_EVENTS = 150
STRIDE = 3  # through the circuits, since level 3 takes long on one worker


def run(options: Options) -> Result:
    paths = options.suite("utility")[::STRIDE]
    alone, paired = [], []
    for path in paths:  # in turns, so that both meet the machine in the same state
        alone += stage_outcomes([path], 3, workers=1)
        paired += stage_outcomes([path], 3, workers=2)
    rows = [
        {"circuit": path.stem, "two_qubit": one.two_qubit, "is_same": one.circuit == two.circuit}
        | {"one_worker_seconds": one.seconds, "two_workers_seconds": two.seconds}
        for path, one, two in zip(paths, alone, paired, strict=True)
    ]
    speed_up = mean_ratio(*([outcome.seconds for outcome in side] for side in (alone, paired)))
    # Amdahl's law: two workers take serial + (1 - serial) / 2 of the time that one takes.
    serial = min(max(2 / speed_up - 1, 0), 1)
    usual = stage_outcomes(paths, 2)
    choices = [
        {"Option": title} | mean_ratios(stage_outcomes(paths, 2, **choice), usual)
        for title, choice in CHOICES.items()
    ]
    paragraphs = [
        f"At level 3 on {TARGET}, our optimisation stage is {speed_up:.2f} times as fast on two "
        f"workers as on one, in the geometric mean of {len(paths)} `utility` circuits. "
        f"{sum(row['is_same'] for row in rows)} of them come out the same on both. The time "
        "includes the passes of Qiskit's that the stage runs.",
        f"By Amdahl's law {serial:.0%} of the stage is serial, so {MANY_WORKERS} workers would be "
        f"at most {1 / (serial + (1 - serial) / MANY_WORKERS):.1f} times as fast as one. That is "
        "an estimate from two workers. Many workers are better spent on `seeds`, which makes more "
        "jobs. At level 2 on the same circuits, over the default:",
        table(choices),
        "The same for the pass on the [ablation](ablation.md)'s dense CX circuits. The seeds' "
        "gains are merged by MaxSAT under a budget of conflicts, or greedily:",
        table(on_dense_cx()),
    ]
    return Result(paragraphs, rows, peers=["qiskit-ibm-runtime"])


def stage_outcomes(paths: Sequence[Path], level: int, **options: Any) -> list[Outcome]:
    """With the time of our stage alone."""
    options |= QISKIT_OPTIONS | {"target": target_named(TARGET), "stages": OPTIMIZATION}
    manager, seconds = generate_pass_manager(level, **options), []

    def note(pass_: Any, time: float, **_: Any) -> None:
        if pass_.name() == "OptimizationStage":
            seconds.append(time)

    return [Outcome(manager.run(read_circuit(path), callback=note), seconds[-1]) for path in paths]


def on_dense_cx() -> list[Row]:
    target = target_named(TARGET)
    circuits = stage_inputs([small_circuit(), *dense_cx_circuits()], target)

    def outcomes(**choice: Any) -> list[Outcome]:
        optimiser = PortmatchOptimization(target=target, **choice)
        return [run_passes(circuit, optimiser) for circuit in circuits][1:]

    usual, found = outcomes(), {title: outcomes(**choice) for title, choice in CHOICES.items()}
    with patch.object(_maxsat, "MOST_SOLVED_EVENTS", FEW_EVENTS):
        found[f"`seeds=8`, greedy above {FEW_EVENTS} events"] = outcomes(seeds=8)
    return [{"Option": title} | mean_ratios(own, usual) for title, own in found.items()]
