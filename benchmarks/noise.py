"""What fewer gates buy: the error of the answer on a noisy model of a device."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from math import pi
from typing import Any

import numpy as np
import rustworkx as rx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate, qaoa_ansatz, quantum_volume
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.synthesis import LieTrotter, adder_ripple_c04, synth_qft_full
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay
from qiskit_aer.noise import NoiseModel
from qiskit_aer.primitives import EstimatorV2, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeTorino
from scipy.stats import spearmanr

from benchmarks._compiling import QISKIT_OPTIONS
from benchmarks._measures import mean_ratio
from benchmarks._options import Options
from benchmarks._plots import panels
from benchmarks._results import Result, Row, table
from qiskit_portmatch import generate_pass_manager
from qiskit_portmatch.device import Figures, device_of

MOST_QUBITS = 12
MOST_DENSE_QUBITS = 10  # a density matrix of more is slow, so those go shot by shot
SHOTS, SEED = 4000, 1
STOCK = "Qiskit level 3"
OURS = {"portmatch": {}, 'portmatch, cost="two_qubit"': {"cost": "two_qubit"}}

Problem = tuple[str, QuantumCircuit, SparsePauliOp | None]  # with no observable, it is sampled


def run(options: Options) -> Result:
    problems = [*sampled_problems(), *estimated_problems()]
    rows = [measured(*problem) for problem in (problems[::6] if options.quick else problems)]
    stock = [row[STOCK] for row in rows]
    summary = [
        {
            "Compiler": name,
            "Error over Qiskit's": mean_ratio([row[name] for row in rows], stock),
            "Circuits with more error": sum(row[name] > row[STOCK] for row in rows),
        }
        for name in OURS
    ]
    paragraphs = [
        f"{len(rows)} circuits of up to {MOST_QUBITS} qubits, each compiled at level 3 for "
        "FakeTorino and run on Aer's model of its noise: gate errors, relaxation during gates, "
        "and for `SamplerV2` readout errors. Each circuit is scheduled as late as it can run, and "
        "its qubits decay while they wait. Nothing is mitigated.",
        f"For `SamplerV2` the error is the total variation distance of {SHOTS:,} shots from the "
        "exact distribution, so differences below about 0.02 are chance. For `EstimatorV2` it is "
        "the mean absolute error of the observable's Pauli terms.",
        table(summary),
        ranking(rows),
        table(
            [{key: own for key, own in row.items() if not key.startswith("Loss")} for row in rows]
        ),
    ]
    return Result(paragraphs, rows, plot(rows), ["qiskit-aer", "qiskit-ibm-runtime"])


def sampled_problems() -> Iterator[Problem]:
    for bits in 2, 3, 4:
        adder = QuantumCircuit(2 * bits + 2)
        adder.x(range(1, 2 * bits, 2))
        adder.h(bits + 1)
        yield f"adder, {bits} bits", adder.compose(adder_ripple_c04(bits)), None
    for width in 6, 9:
        wave = QuantumCircuit(width)
        wave.h(range(width))
        for qubit in range(width):
            wave.p(2 * pi * 5.3 * 2 ** (qubit - width), qubit)
        yield f"phase estimation, {width}", wave.compose(synth_qft_full(width, inverse=True)), None
    yield "quantum volume, 5", quantum_volume(5, seed=SEED), None


def estimated_problems() -> Iterator[Problem]:
    for width, density in (6, 1.0), (8, 0.5), (12, 0.25):
        edges = rx.undirected_gnp_random_graph(width, density, seed=SEED).edge_list()
        cut = SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in edges], width)
        yield (
            f"QAOA, {width}",
            qaoa_ansatz(cut, reps=2).assign_parameters([-0.5, -0.3, 0.2, 0.35]),
            cut,
        )
    for rows, columns, axes in (1, 8, "XYZ"), (2, 3, "XYZ"), (3, 3, "Z"):
        width, edges = rows * columns, rx.generators.grid_graph(rows, columns).edge_list()
        terms = [(2 * axis, edge, 1) for edge in edges for axis in axes]
        terms += [("X", [site], 0.7) for site in range(width) if axes == "Z"]
        circuit = QuantumCircuit(width)
        circuit.x(range(0, width, 2))
        hamiltonian = SparsePauliOp.from_sparse_list(terms, width)
        circuit.append(
            PauliEvolutionGate(hamiltonian, 0.45, synthesis=LieTrotter(reps=3)), range(width)
        )
        name = "Ising" if axes == "Z" else "Heisenberg"
        yield f"{name}, {rows} by {columns}", circuit, each_spin(width)


def each_spin(width: int) -> SparsePauliOp:
    return SparsePauliOp.from_sparse_list([("Z", [site], 1) for site in range(width)], width)


@cache
def device() -> tuple[Any, NoiseModel]:
    backend = FakeTorino()
    return backend.target, NoiseModel.from_backend(backend)


def measured(name: str, circuit: QuantumCircuit, observable: SparsePauliOp | None) -> Row:
    # The exact state is that of the Trotter steps, not of the evolution that they stand for.
    exact = Statevector(transpile(circuit, basis_gates=["u", "cx"], optimization_level=0))
    if observable is None:
        circuit = circuit.measure_all(inplace=False)
    options = QISKIT_OPTIONS | {"target": device()[0]}
    compiled = {STOCK: transpile(circuit, optimization_level=3, **options)}
    for title, own in OURS.items():
        manager = generate_pass_manager(3, stages=["optimization"], **own, **options)
        compiled[title] = manager.run(circuit)
    row: Row = {"Circuit": name, "Primitive": "Sampler" if observable is None else "Estimator"}
    row |= {"Qiskit's CZ": compiled[STOCK].count_ops()["cz"]}
    row |= {"Our CZ": compiled["portmatch"].count_ops().get("cz", 0)}
    row |= {title: error(scheduled(one), exact, observable) for title, one in compiled.items()}
    figures = {title: Figures(one, device_of(device()[0])) for title, one in compiled.items()}
    return row | {f"Loss, {title}": own.loss for title, own in figures.items()}


def scheduled(circuit: QuantumCircuit) -> QuantumCircuit:
    """With a delay for each wait after a qubit's first gate, which Aer turns into decay."""
    target, out, started = device()[0], circuit.copy_empty_like(), set()
    for step in PassManager([ALAPScheduleAnalysis(target=target), PadDelay(target=target)]).run(
        circuit
    ):
        started.update(() if step.name in ("delay", "barrier") else step.qubits)
        if started.issuperset(step.qubits):
            out.append(step)
    return out


def ranking(rows: list[Row]) -> str:
    """Within a circuit, since the same loss harms one answer more than another."""
    losses, errors = (
        [
            np.log(row[f"{prefix}{first}"] / row[f"{prefix}{second}"])
            for row in rows
            for first, second in combinations((STOCK, *OURS), 2)
        ]
        for prefix in ("Loss, ", "")
    )
    clear = [
        loss * own > 0 for loss, own in zip(losses, errors, strict=True) if abs(loss) > np.log(1.1)
    ]
    return (
        f"Of the {len(clear)} pairs of compilations of one circuit whose estimated losses are over "
        f"10% apart, the one with less loss has less error in {sum(clear)}. Over all {len(losses)} "
        f"pairs, the rank correlation of the two ratios is {spearmanr(losses, errors)[0]:.2f}."
    )


def error(circuit: QuantumCircuit, exact: Statevector, observable: SparsePauliOp | None) -> float:
    busy = {qubit for gate in circuit.data if gate.name != "barrier" for qubit in gate.qubits}
    method = "density_matrix" if len(busy) <= MOST_DENSE_QUBITS else "statevector"
    options = {"backend_options": {"noise_model": device()[1], "method": method}}
    if observable is None:
        result = SamplerV2(default_shots=SHOTS, seed=SEED, options=options).run([circuit]).result()
        found = np.zeros(exact.dim)
        for outcome, count in result[0].data.meas.get_int_counts().items():
            found[outcome] = count / SHOTS
        return float(np.abs(found - exact.probabilities()).sum() / 2)
    terms = [term.apply_layout(circuit.layout) for term in observable]
    options["run_options"] = {"shots": SHOTS // 4, "seed_simulator": SEED}
    values = EstimatorV2(options=options).run([(circuit, terms)]).result()[0].data.evs
    return float(
        np.mean(np.abs(values - [exact.expectation_value(one).real for one in observable]))
    )


def plot(rows: list[Row]) -> Any:
    figure, (axes,) = panels(("Error of the answer", ""), size=(7.0, 0.3 * len(rows) + 1.2))
    names = [f"{row['Circuit']} ({row['Primitive']})" for row in rows]
    for title, marker, colour in zip((STOCK, *OURS), "so^", ("grey", "C2", "C0"), strict=True):
        axes.scatter([row[title] for row in rows], names, marker=marker, color=colour, label=title)
    axes.invert_yaxis()
    figure.legend(frameon=False, loc="outside upper center", ncols=3)
    return figure
