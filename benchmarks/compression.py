"""Compression within a budget, beside AQC-Tensor."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator
from scipy.optimize import minimize

from benchmarks._experiments import Edges, grid, in_layers
from benchmarks._measures import timed
from benchmarks._options import Options
from benchmarks._results import Result, Row, is_installed, table
from benchmarks.experiments import TARGET, working_part
from qiskit_portmatch import generate_pass_manager
from qiskit_portmatch.device import device_of

PEER = "qiskit-addon-aqc-tensor"
BASIS = ["rz", "sx", "x", "cz"]
SPINS, PEER_BUDGET, BUDGET = 20, 0.02, 0.1
MOST_PEER_STEPS = 4

Model = Callable[[Edges, int, float], QuantumCircuit]  # of the edges, the steps and the time


def run(options: Options) -> Result:
    lattice = sorted({tuple(sorted(pair)) for pair in device_of(working_part()).pairs})
    wide = [
        on_the_device("Ising chain", ising(grid(1, 60), 20, 2.0)),
        on_the_device("Heisenberg chain", heisenberg(grid(1, 60), 6, 0.6)),
        on_the_device("Ising, the whole lattice", ising(lattice, 10, 1.0)),
        on_the_device("The same with long steps", ising(lattice, 10, 6.0)),
    ]
    chains = [("Ising", ising, 12, 1.2), ("Heisenberg", heisenberg, 6, 0.6)][options.quick :]
    beside = [beside_the_peer(*chain, options.peer_seconds) for chain in chains]
    paragraphs = [
        f"Quenches at level 2 with a budget of {BUDGET}, for {TARGET} without its dead parts. "
        "The loss is without what was spent.",
        table(wide),
        f"Chains of {SPINS} spins with a budget of {PEER_BUDGET}. AQC-Tensor, on quimb and JAX, "
        "fits the ansatz of one longer Trotter step, then of two and so on, until it is as near as "
        f"we are. Each fit has {options.peer_seconds:.0f} s once JAX has compiled it. Its time is "
        "that of the last fit alone, compiling included, and ours that of the whole call. Aer "
        "measures both infidelities.",
        table(beside),
        *[f"{PEER} is not installed, and was skipped."] * (not is_installed(PEER)),
    ]
    return Result(paragraphs, wide + beside, peers=[PEER, "quimb", "jax", "qiskit-aer"])


def ising(edges: Edges, steps: int, duration: float) -> QuantumCircuit:
    circuit, angle = QuantumCircuit(1 + max(map(max, edges))), 2 * duration / steps
    for _ in range(steps):
        circuit.rx(0.9 * angle, circuit.qubits)
        for edge in in_layers(edges):
            circuit.rzz(angle, *edge)
        circuit.rz(0.4 * angle, circuit.qubits)
    return circuit


def heisenberg(edges: Edges, steps: int, duration: float) -> QuantumCircuit:
    circuit = QuantumCircuit(1 + max(map(max, edges)))
    circuit.x(circuit.qubits[::2])
    for edge in steps * list(in_layers(edges)):
        for rotate in circuit.rxx, circuit.ryy, circuit.rzz:
            rotate(2 * duration / steps, *edge)
    return circuit


def compiled(circuit: QuantumCircuit, **options: Any) -> tuple[QuantumCircuit, float, Any]:
    manager = generate_pass_manager(preserve="outcomes", seed_transpiler=1, **options)
    return *timed(manager.run, circuit), manager.property_set["portmatch"]


def on_the_device(name: str, circuit: QuantumCircuit) -> Row:
    _, seconds, report = compiled(circuit, target=working_part(), budget=BUDGET)
    done = report.compression
    return {
        "Experiment": f"{name}, {circuit.num_qubits} qubits",
        "Qiskit's gates": report.stock.two_qubit_gates,
        "Our gates": report.after.two_qubit_gates,
        "Qiskit's loss": report.stock.loss,
        "Our loss": report.after.loss,
        "Spent": report.spent,
        "Layers replaced": f"{done.simulated_layers} by {done.layers}" if done else "none",
        "Seconds": seconds,
    }


def infidelity(first: QuantumCircuit, second: QuantumCircuit) -> float:
    echo = transpile(first.compose(second.inverse()), basis_gates=BASIS, optimization_level=0)
    echo.save_amplitudes_squared([0], label="fidelity")
    return 1 - AerSimulator().run(echo, shots=1).result().data()["fidelity"][0]


def beside_the_peer(name: str, model: Model, steps: int, duration: float, seconds: float) -> Row:
    circuit = model(chain := grid(1, SPINS), steps, duration)
    both_ways = [[*way] for edge in chain for way in (edge, edge[::-1])]
    fixed = {"coupling_map": both_ways, "initial_layout": range(SPINS), "routing_method": "none"}
    ours, own_seconds, report = compiled(circuit, basis_gates=BASIS, budget=PEER_BUDGET, **fixed)
    row = {
        "Chain": f"{name}, {steps} steps",
        "Qiskit's gates": report.stock.two_qubit_gates,
        "Our gates": ours.num_nonlocal_gates(),
        "Our infidelity": (goal := infidelity(circuit, ours)),
        "Our seconds": own_seconds,
    }
    for count in range(1, MOST_PEER_STEPS + 1) if is_installed(PEER) else ():
        fitted, fit_seconds = timed(
            by_the_peer, circuit, model(chain, count, duration), goal, seconds
        )
        theirs = transpile(fitted, basis_gates=BASIS, optimization_level=3, seed_transpiler=1)
        row |= {
            "Its gates": theirs.num_nonlocal_gates(),
            "Its infidelity": infidelity(circuit, theirs),
            "Its seconds": fit_seconds,
        }
        if row["Its infidelity"] <= 1.01 * goal:
            break
    return row


def by_the_peer(
    circuit: QuantumCircuit, coarse: QuantumCircuit, goal: float, seconds: float
) -> QuantumCircuit:
    from qiskit_addon_aqc_tensor import generate_ansatz_from_circuit
    from qiskit_addon_aqc_tensor.objective import MaximizeStateFidelity
    from qiskit_addon_aqc_tensor.simulation import tensornetwork_from_circuit
    from qiskit_addon_aqc_tensor.simulation.quimb import QuimbSimulator
    from quimb.tensor import CircuitMPS

    simulator = QuimbSimulator(CircuitMPS, autodiff_backend="jax")
    ansatz, start = generate_ansatz_from_circuit(coarse, qubits_initially_zero=True)
    target = tensornetwork_from_circuit(circuit, simulator)
    objective = MaximizeStateFidelity(target, ansatz, simulator).loss_function
    objective(np.array(start))
    deadline = time.perf_counter() + seconds

    def watch(intermediate_result: Any) -> None:
        if intermediate_result.fun <= goal or time.perf_counter() > deadline:
            raise StopIteration

    found = minimize(objective, start, method="L-BFGS-B", jac=True, callback=watch)
    return ansatz.assign_parameters(found.x)
