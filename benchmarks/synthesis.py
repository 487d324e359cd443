"""States beside qclib, and small unitaries beside BQSKit."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import StatePreparation, UnitaryGate
from qiskit.quantum_info import (
    Operator,
    Statevector,
    random_clifford,
    random_statevector,
    random_unitary,
)

from benchmarks._measures import timed
from benchmarks._options import Options
from benchmarks._peer_tools import unitary_by_bqskit
from benchmarks._results import Result, Row, is_installed, table
from qiskit_portmatch import generate_pass_manager

QISKIT_OPTIONS: dict[str, Any] = {"basis_gates": ["rz", "sx", "x", "cx"], "seed_transpiler": 1}

Tool = Callable[[Any], QuantumCircuit]


def run(options: Options) -> Result:
    state_tools: dict[str, Tool] = {
        "portmatch": lambda own: ours(StatePreparation(own), preserve="outcomes"),
        "Qiskit": lambda own: by_qiskit(StatePreparation(own)),
    }
    matrix_tools: dict[str, Tool] = {
        "portmatch": lambda own: ours(UnitaryGate(own)),
        "Qiskit": lambda own: by_qiskit(UnitaryGate(own)),
    }
    state_tools |= {"qclib": by_qclib} if is_installed("qclib") else {}
    matrix_tools |= {"BQSKit": unitary_by_bqskit} if is_installed("bqskit") else {}
    count = 2 if options.quick else None
    tables = [
        [*measured(tools, inputs[:count])]
        for tools, inputs in ((state_tools, states()), (matrix_tools, matrices()))
    ]
    paragraphs = [
        "CX gates on all pairs, and seconds for the whole call. Ours is level 2 for the states and "
        "level 3 for the unitaries. Qiskit's level 3 also finishes qclib's circuits, of whose "
        "low-rank and sparse methods the better is shown. BQSKit runs its level 1. Each result is "
        "checked to an infidelity of 1e-6.",
        *map(table, tables),
        *(
            f"{name} is not installed, and was skipped."
            for name in ("qclib", "bqskit")
            if not is_installed(name)
        ),
    ]
    return Result(paragraphs, tables[0] + tables[1], peers=["qclib", "bqskit"])


def states() -> list[tuple[str, Any]]:
    random, indices = np.random.default_rng(1), np.arange(2**10)
    found = {
        "GHZ, 8 qubits": np.isin(indices[:256], [0, 255]),
        "W, 8 qubits": np.isin(indices[:256], 2 ** np.arange(8)),
        "Stabiliser, 8 qubits": Statevector(random_clifford(8, 1).to_circuit()).data,
        "12 amplitudes, 10 qubits": random.normal(size=2**10) * (random.permutation(2**10) < 12),
        "Bell curve, 8 qubits": np.exp(-(np.linspace(-3, 3, 256) ** 2) / 4),
        "Dense, 6 qubits": random_statevector(2**6, 1).data,
        "Dense, 9 qubits": random_statevector(2**9, 1).data,
    }
    return [(name, own.astype(complex) / np.linalg.norm(own)) for name, own in found.items()]


def matrices() -> list[tuple[str, Any]]:
    layers = QuantumCircuit(3)
    for seed in range(3):
        layers.unitary(random_unitary(4, seed), [seed % 2, seed % 2 + 1])
    return [
        ("Two basis states exchanged, 3 qubits", np.eye(8, dtype=complex)[[7, *range(1, 7), 0]]),
        ("Diagonal, 3 qubits", np.diag(np.exp(1j * np.arange(8) ** 3))),
        ("Three blocks on a line of 3 qubits", Operator(layers).data),
        ("Any, 3 qubits", random_unitary(8, 1).data),
    ]


def measured(tools: dict[str, Tool], inputs: list[tuple[str, Any]]) -> Iterator[Row]:
    for tool in tools.values():
        tool(inputs[0][1])
    for name, wanted in inputs:
        row: Row = {"Input": name}
        for title, tool in tools.items():
            try:
                result, seconds = timed(tool, wanted)
            except Exception:  # a peer's failure is a result
                if title == "portmatch":
                    raise
                row |= {title: "fails", f"{title} (s)": None}
                continue
            found = Operator.from_circuit(result).data[:, 0 if wanted.ndim == 1 else slice(None)]
            is_right = abs(np.vdot(found, wanted) / np.vdot(wanted, wanted)) ** 2 > 1 - 1e-6
            row |= {
                title: result.num_nonlocal_gates() if is_right else "wrong",
                f"{title} (s)": seconds,
            }
        yield row


def holding(gate: Any) -> QuantumCircuit:
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def ours(gate: Any, **options: Any) -> QuantumCircuit:
    return generate_pass_manager(2 if options else 3, **options, **QISKIT_OPTIONS).run(
        holding(gate)
    )


def by_qiskit(gate: Any) -> QuantumCircuit:
    return transpile(holding(gate), optimization_level=3, **QISKIT_OPTIONS)


def by_qclib(amplitudes: Any) -> QuantumCircuit:
    from qclib.state_preparation import LowRankInitialize, MergeInitialize

    gates, width = [LowRankInitialize(amplitudes)], len(amplitudes).bit_length() - 1
    if len(support := np.flatnonzero(amplitudes)) <= 2 * width:
        gates.append(MergeInitialize({f"{at:0{width}b}"[::-1]: amplitudes[at] for at in support}))
    return min(map(by_qiskit, gates), key=QuantumCircuit.num_nonlocal_gates)
