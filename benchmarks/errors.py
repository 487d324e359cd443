"""Two other costs: estimated error on a device, and T gates in Clifford+T."""

from math import expm1, log1p, pi
from pathlib import Path
from statistics import median

from qiskit import QuantumCircuit

import qiskit_portmatch
from benchmarks._circuits import read_circuit
from benchmarks._compiling import (
    OPTIMIZATION,
    QISKIT_OPTIONS,
    STOCK,
    compile_circuit,
    compile_file,
    target_named,
)
from benchmarks._measures import mean_ratio, mean_reduction
from benchmarks._options import Options
from benchmarks._results import Result, Row, table

DEVICE = "FakeTorino"
# A dead edge has error 1, which has no logarithm.
MOST_ERROR = 0.99
T_GATES = {1: "t", -1: "tdg"}  # by eighths of a turn


def run(options: Options) -> Result:
    workloads, arithmetic = options.suite("workloads"), options.suite("arithmetic")
    losses, counts = list(map(losses_of, workloads)), list(map(t_counts_of, arithmetic))
    paragraphs = [
        f"{len(workloads)} circuits on {DEVICE} at level 2. The loss is -ln of the product of the "
        "gates' calibrated fidelities, and the estimated error is 1 minus that product. Our costs "
        "also count waiting and readout, and may take dearer gates to save on those.",
        table([error_summary(tool, losses) for tool in losses[0]]),
        f"{len(arithmetic)} arithmetic circuits in Clifford+T at level 2:",
        table([t_summary(tool, counts) for tool in ("stock", "portmatch")]),
    ]
    rows = [
        {"circuit": path.stem, "measure": measure, "tool": tool, "value": value}
        for measure, paths, found in (("loss", workloads, losses), ("t", arithmetic, counts))
        for path, values in zip(paths, found, strict=True)
        for tool, value in values.items()
    ]
    return Result(paragraphs, rows, peers=["qiskit-ibm-runtime"])


def losses_of(path: Path) -> dict[str, float]:
    manager = qiskit_portmatch.generate_pass_manager(
        2, target=target_named(DEVICE), stages=OPTIMIZATION, cost="error", **QISKIT_OPTIONS
    )
    return {
        "stock": loss(compile_file(path, DEVICE, 2, STOCK).circuit),
        "portmatch": loss(compile_file(path, DEVICE, 2, OPTIMIZATION).circuit),
        "portmatch, error cost": loss(manager.run(read_circuit(path))),
    }


def loss(circuit: QuantumCircuit) -> float:
    """Unlike the estimated error, this does not level off at 1 on long circuits."""
    target, total = target_named(DEVICE), 0.0
    for gate in circuit.data:
        place = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        total -= log1p(-min(target[gate.name][place].error or 0.0, MOST_ERROR))
    return total


def error_summary(tool: str, losses: list[dict[str, float]]) -> Row:
    own, stock = [row[tool] for row in losses], [row["stock"] for row in losses]
    return {
        "Optimisation stage": tool,
        "Loss over stock's (geometric mean)": mean_ratio(own, stock),
        "Estimated error (median)": median(-expm1(-value) for value in own),
        "Circuits above stock": sum(row[tool] > row["stock"] for row in losses),
    }


def t_counts_of(path: Path) -> dict[str, int]:
    circuit = with_t_gates(read_circuit(path))
    versions = {
        "input": circuit,
        "stock": compile_circuit(circuit, "Clifford+T", 2, STOCK).circuit,
        "portmatch": compile_circuit(circuit, "Clifford+T", 2, OPTIMIZATION).circuit,
    }
    return {
        tool: sum(gate.name in T_GATES.values() for gate in version.data)
        for tool, version in versions.items()
    }


def with_t_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """The arithmetic files write T as rz(π/4)."""
    result = circuit.copy_empty_like()
    for gate in circuit.data:
        if gate.name == "rz":
            getattr(result, T_GATES[round(gate.params[0] / (pi / 4), 6)])(*gate.qubits)
        else:
            result.append(gate)
    return result


def t_summary(tool: str, counts: list[dict[str, int]]) -> Row:
    own, before = [row[tool] for row in counts], [row["input"] for row in counts]
    return {
        "Optimisation stage": tool,
        "T gates removed (geometric mean)": mean_reduction(own, before),
        "Circuits above stock": sum(row[tool] > row["stock"] for row in counts),
    }
