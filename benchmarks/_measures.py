"""Times, circuit sizes and their means."""

import time
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean, median
from typing import Any, NamedTuple, TypeVar

from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager

from benchmarks._results import Row

Value = TypeVar("Value")


class Outcome(NamedTuple):
    circuit: QuantumCircuit
    seconds: float
    report: Any = None

    @property
    def two_qubit(self) -> int:
        return self.circuit.num_nonlocal_gates()

    def figures(self) -> Row:
        return {
            "two_qubit": self.two_qubit,
            "two_qubit_depth": self.circuit.depth(lambda gate: len(gate.qubits) > 1),
            "gates": self.circuit.size(),
            "seconds": self.seconds,
        }


def timed(function: Callable[..., Value], *arguments: Any, **keywords: Any) -> tuple[Value, float]:
    began = time.perf_counter()
    value = function(*arguments, **keywords)
    return value, time.perf_counter() - began


def median_seconds(function: Callable[..., Any], *arguments: Any, repeats: int) -> float:
    function(*arguments)
    return median(timed(function, *arguments)[1] for _ in range(repeats))


def run_passes(circuit: QuantumCircuit, *passes: Any) -> Outcome:
    manager = PassManager(list(passes))
    return Outcome(*timed(manager.run, circuit), manager.property_set["portmatch"])


def mean_ratio(values: Iterable[float], baselines: Iterable[float]) -> float:
    """The geometric mean. A count of zero stands as one, or it would decide the mean alone."""
    pairs = zip(values, baselines, strict=True)
    return geometric_mean([(value or 1) / (baseline or 1) for value, baseline in pairs])


def mean_reduction(after: Iterable[float], before: Iterable[float]) -> str:
    return f"{1 - mean_ratio(after, before):.1%}"


def mean_ratios(outcomes: Sequence[Outcome], baselines: Sequence[Outcome]) -> Row:
    titles = {
        "two_qubit": "Two-qubit gates",
        "two_qubit_depth": "Two-qubit depth",
        "gates": "Gates",
        "seconds": "Time",
    }
    sides = [[outcome.figures() for outcome in side] for side in (outcomes, baselines)]
    return {
        title: mean_ratio(*([figures[key] for figures in side] for side in sides))
        for key, title in titles.items()
    }
