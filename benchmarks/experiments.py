"""Whole experiments on a model of a device, by their estimated loss."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import rustworkx as rx
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.passes import LightCone
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import (
    Commuting2qGateRouter,
    FindCommutingPauliEvolutions,
    SwapStrategy,
)

from benchmarks._compiling import target_named
from benchmarks._experiments import Experiment, experiments
from benchmarks._hinted_tasks import hinted_tasks
from benchmarks._measures import mean_ratio, timed
from benchmarks._options import Options
from benchmarks._peer_tools import PEERS, UCC, Peer
from benchmarks._plots import panels
from benchmarks._results import Result, Row, is_installed, table
from qiskit_portmatch import compile_pubs
from qiskit_portmatch.device import Figures, device_of

TARGET, BASELINE = "FakeKingston", "Qiskit level 2"
OTHERS = PEERS["peephole"], UCC
COLUMNS = {
    "loss": "Loss",
    "two_qubit": "Two-qubit gates",
    "duration": "Duration",
    "seconds": "Time",
}

Tool = Callable[[Experiment], QuantumCircuit]


def run(options: Options) -> Result:
    tools: dict[str, Tool] = {
        BASELINE: partial(by_qiskit, 2),
        "Qiskit level 3": partial(by_qiskit, 3),
        "Qiskit with LightCone and swap strategies": by_qiskit_s_own_passes,
        "portmatch, the keyword": partial(by_qiskit, 2, optimization_method="portmatch"),
        "portmatch, `compile_pubs`": partial(by_pubs, 2),
        "portmatch, `compile_pubs` at level 3": partial(by_pubs, 3),
    }
    missing = [peer for peer in OTHERS if not all(map(is_installed, peer.distributions))]
    tools |= {peer.title: partial(by_peer, peer) for peer in OTHERS if peer not in missing}
    for tool in tools.values():
        tool(next(experiments(2)))
    cases = list(experiments(2 if options.quick else 10))
    rows = [
        {"experiment": one.name, "tool": name} | measured(tool, one)
        for one in cases
        for name, tool in tools.items()
    ]
    by_tool = {name: [row for row in rows if row["tool"] == name] for name in tools}
    summary = [{"Tool": name} | ratios(own, by_tool[BASELINE]) for name, own in by_tool.items()]
    widths = [one.circuit.num_qubits for one in cases]
    paragraphs = [
        f"Geometric means over {BASELINE} of {len(cases)} experiments on {min(widths)} to "
        f"{max(widths)} qubits, for {TARGET} without its dead qubits and edges. "
        "The loss is our own estimate from the calibration: "
        "gates and waiting, without readout. It is not measured on hardware. Qiskit's level 3 maps "
        "what its `LightCone` pass, its swap strategy for a line, pytket and ucc leave. The "
        "better of with and without the swap strategy counts.",
        table(summary),
        "Ours again, by whether Qiskit finds a layout that needs no swap:",
        table(by_fit(cases, by_tool)),
        *beside_a_hint(),
        *(f"{peer.title} is not installed, and was skipped." for peer in missing),
        "`qiskit-ibm-transpiler` is left out: its local mode must download a model.",
    ]
    return Result(paragraphs, rows, plot(by_tool), ["qiskit-ibm-runtime", "pytket", "ucc"])


def ratios(own: list[Row], baseline: list[Row]) -> Row:
    return {
        title: mean_ratio(*([row[key] for row in side] for side in (own, baseline)))
        for key, title in COLUMNS.items()
    }


def by_fit(cases: list[Experiment], by_tool: dict[str, list[Row]]) -> list[Row]:
    groups = defaultdict(list)
    for number, one in enumerate(cases):
        groups["fit" if fits(one.circuit) else "need routing"].append(number)
    return [
        {"Experiments": f"{len(numbers)} that {kind}", "Tool": name}
        | ratios(*([side[at] for at in numbers] for side in (own, by_tool[BASELINE])))
        for kind, numbers in groups.items()
        for name, own in by_tool.items()
        if name.startswith("portmatch")
    ]


def fits(circuit: QuantumCircuit) -> bool:
    manager = generate_preset_pass_manager(2, target=working_part(), seed_transpiler=1)
    manager.run(circuit)
    return manager.property_set["VF2Layout_stop_reason"].name == "SOLUTION_FOUND"


def beside_a_hint() -> list[str]:
    rows = []
    for name, circuit, hint in hinted_tasks(device_of(working_part()).pairs):
        ways = {
            "Qiskit": {},
            "Qiskit with the hint": {"initial_layout": hint},
            "portmatch, with none": {"optimization_method": "portmatch"},
        }
        results = {way: by_qiskit(2, Experiment(name, circuit), **own) for way, own in ways.items()}
        rows.append({"Task": name} | {way: figures_of(one).loss for way, one in results.items()})
    words = "The loss, with readout, of tasks for which a person would give an `initial_layout`:"
    return [words, table(rows)]


@cache
def working_part(name: str = TARGET) -> Target:
    """Qiskit routes over dead edges, and their loss would decide every ratio."""
    whole = target_named(name)
    device = device_of(whole)
    graph = rx.PyGraph()
    graph.extend_from_edge_list(sorted(device.pairs))
    numbers = {
        old: new for new, old in enumerate(sorted(max(rx.connected_components(graph), key=len)))
    }
    part = Target(dt=whole.dt, qubit_properties=[whole.qubit_properties[old] for old in numbers])
    for gate in "rz", "sx", "x", "cz", "measure", "reset", "delay":
        kept = {
            tuple(map(numbers.get, place)): properties
            for place, properties in whole[gate].items()
            if numbers.keys() >= set(place) and (gate, place) not in device.dead
        }
        part.add_instruction(whole.operation_from_name(gate), kept)
    return part


def measured(tool: Tool, experiment: Experiment) -> Row:
    circuit, seconds = timed(tool, experiment)
    figures = figures_of(circuit)
    return {
        "loss": figures.inner_loss,
        "two_qubit": figures.two_qubit_gates,
        "duration": figures.duration,
        "seconds": seconds,
    }


def figures_of(circuit: QuantumCircuit) -> Figures:
    return Figures(circuit, device_of(working_part()))


def read_qubits(observable: SparsePauliOp) -> list[int]:
    return np.flatnonzero((observable.paulis.x | observable.paulis.z).any(axis=0)).tolist()


def with_readout(circuit: QuantumCircuit, qubits: list[int]) -> QuantumCircuit:
    """The qubits that are read wait for the end."""
    circuit = circuit.copy()
    circuit.add_register(bits := ClassicalRegister(len(qubits)))
    circuit.barrier()
    circuit.measure(qubits, bits)
    return circuit


def by_qiskit(level: int, experiment: Experiment, **options: Any) -> QuantumCircuit:
    circuit, observable = experiment[1:3]
    options |= {"target": working_part(), "optimization_level": level, "seed_transpiler": 1}
    if observable is None:
        return transpile(circuit.measure_all(inplace=False), **options)
    result = transpile(circuit, **options)
    return with_readout(result, read_qubits(observable.apply_layout(result.layout)))


def by_pubs(level: int, experiment: Experiment) -> QuantumCircuit:
    circuit, observable = experiment[1:3]
    pub = circuit.measure_all(inplace=False) if observable is None else (circuit, observable)
    [done] = compile_pubs([pub], target=working_part(), optimization_level=level, seed_transpiler=1)
    if observable is None:
        return done.circuit
    return with_readout(done.circuit, read_qubits(SparsePauliOp(list(done.observables.tolist()))))


def by_qiskit_s_own_passes(experiment: Experiment) -> QuantumCircuit:
    circuit, observable = experiment[1:3]
    read = list(range(circuit.num_qubits)) if observable is None else read_qubits(observable)
    measured = QuantumCircuit(circuit.num_qubits, len(read)).compose(circuit)
    measured.measure(read, range(len(read)))
    cone = PassManager([LightCone()]).run(measured).remove_final_measurements(inplace=False)
    options = [cone, *([with_swap_layers(circuit)] if experiment.commutes else [])]
    results = (by_qiskit(3, experiment._replace(circuit=one)) for one in options)
    return min(results, key=lambda result: figures_of(result).inner_loss)


def with_swap_layers(circuit: QuantumCircuit) -> QuantumCircuit:
    """The line is in the order of a breadth-first search. Every qubit is read, wherever it ends."""
    pairs = {
        tuple(circuit.find_bit(q).index for q in step.qubits)
        for step in circuit.data
        if step.name == "rzz"
    }
    graph = rx.generators.empty_graph(width := circuit.num_qubits)
    graph.add_edges_from_no_data(sorted(pairs))
    parts = (rx.bfs_layers(graph, [min(part)]) for part in rx.connected_components(graph))
    places = np.argsort([node for layers in parts for layer in layers for node in layer]).tolist()
    layered, terms = QuantumCircuit(width), []
    for step in circuit.data:
        on = [places[circuit.find_bit(qubit).index] for qubit in step.qubits]
        if step.name == "rzz":
            terms.append(("ZZ", on, step.params[0] / 2))
            continue
        if terms:
            layered.append(
                PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, width)), range(width)
            )
            terms = []
        layered.append(step.operation, on)
    router = Commuting2qGateRouter(SwapStrategy.from_line(list(range(width))))
    return PassManager([FindCommutingPauliEvolutions(), router]).run(layered)


def by_peer(peer: Peer, experiment: Experiment) -> QuantumCircuit:
    plain = transpile(experiment.circuit, basis_gates=["u", "cx"], optimization_level=0)
    return by_qiskit(3, experiment._replace(circuit=peer.optimise(plain)))


def plot(by_tool: dict[str, list[Row]]) -> Any:
    figure, [axes] = panels((f"Estimated loss over {BASELINE}", ""), size=(9, 5))
    (_, baseline), *others = by_tool.items()
    for (name, rows), marker in zip(others, "|xoDs^v", strict=False):
        ratios = [row["loss"] / base["loss"] for row, base in zip(rows, baseline, strict=True)]
        axes.scatter(
            ratios,
            [row["experiment"] for row in rows],
            24,
            marker=marker,
            label=name.replace("`", ""),
        )
    axes.axvline(1, color="grey", linewidth=1)
    axes.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
