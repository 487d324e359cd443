"""Circuits of the size that people run on hardware, beside Qiskit and its peers."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from benchmarks._circuits import read_circuit
from benchmarks._compiling import OPTIMIZATION, STOCK, Board, compile_circuit, compile_in_turn
from benchmarks._measures import Outcome, mean_ratios, timed
from benchmarks._options import Options
from benchmarks._peer_tools import EVOLUTION_PEERS, PEERS, Peer
from benchmarks._plots import panels
from benchmarks._results import Result, Row, is_installed, table
from benchmarks._worker import CallFailed, Worker
from benchmarks.peers import unrolled

TARGET = "FakeTorino"
BASELINE, OUR_DEFAULT = "Qiskit level 2", "portmatch level 2"
TRANSPILERS = {
    BASELINE: (2, STOCK),
    "Qiskit level 3": (3, STOCK),
    OUR_DEFAULT: (2, OPTIMIZATION),
}


def run(options: Options) -> Result:
    paths = options.suite("utility")
    board = compile_in_turn(paths, TARGET, TRANSPILERS)
    steps = [path for path in paths if path.suffix == ".json"]
    notes, distributions = [], ["qiskit-ibm-runtime"]
    for peer in *EVOLUTION_PEERS, PEERS["pauli"]:
        if not all(map(is_installed, peer.distributions)):
            notes.append(f"{peer.title} is not installed, and was skipped.")
            continue
        own = steps if peer in EVOLUTION_PEERS else paths
        board[peer.title], failures = run_peer(peer, own, options.peer_seconds)
        notes += [f"{peer.title} did not finish: {', '.join(failures)}."] * bool(failures)
        distributions += peer.distributions
    board = {tool: outcomes for tool, outcomes in board.items() if outcomes}
    introduction = (
        f"Geometric means over {BASELINE} on {TARGET}, on the circuits that each tool finished. "
        'Ours is `optimization_method="portmatch"` alone. A peer had '
        f"{options.peer_seconds:g} s to synthesise a circuit, which Qiskit's level 3 then mapped; "
        "its time includes that. The plugins and PHOENIX take only Trotter steps, and PHOENIX "
        "reorders their terms, so its operator is another. Peers' results are unchecked, and they "
        "and Qiskit may use dead edges, which we avoid."
    )
    rows = [
        {"circuit": name, "tool": tool} | outcome.figures()
        for tool, outcomes in board.items()
        for name, outcome in outcomes.items()
    ]
    paragraphs = [introduction, table([summary(board, tool) for tool in board]), *notes]
    return Result(paragraphs, rows, plot(board), distributions)


def run_peer(peer: Peer, paths: Sequence[Path], cap: float) -> tuple[dict[str, Outcome], list[str]]:
    outcomes, failures = {}, []
    small = QuantumCircuit(3)
    small.append(PauliEvolutionGate(SparsePauliOp(["XYZ", "ZZI"]), 0.3), small.qubits)
    warm_up = partial(peer.optimise, small if peer in EVOLUTION_PEERS else unrolled(small))
    with Worker(warm_up) as worker:
        for path in paths:
            circuit: QuantumCircuit = read_circuit(path)
            given = circuit if peer in EVOLUTION_PEERS else unrolled(circuit)
            try:
                logical, seconds = worker.call(timed, peer.optimise, given, cap=cap)
            except CallFailed as failure:
                failures.append(f"{path.stem} ({failure})")
                continue
            mapped = compile_circuit(logical, TARGET, 3, STOCK)
            outcomes[path.stem] = Outcome(mapped.circuit, seconds + mapped.seconds)
    return outcomes, failures


def summary(board: Board, tool: str) -> Row:
    own, ours, baseline = (
        [board[side][name] for name in board[tool]] for side in (tool, OUR_DEFAULT, BASELINE)
    )
    beside = {f"{OUR_DEFAULT} on the same": mean_ratios(ours, baseline)["Two-qubit gates"]}
    return {"Tool": tool, "Circuits": len(own)} | mean_ratios(own, baseline) | beside


def plot(board: Board) -> Any:
    figure, [axes] = panels((f"Two-qubit gates over {BASELINE}", ""), size=(9, 7.5))
    baseline = board[BASELINE]
    names = sorted(baseline, key=lambda n: -board[OUR_DEFAULT][n].two_qubit / baseline[n].two_qubit)
    for tool, marker in zip(list(board)[1:], "|oD^vs+", strict=False):
        ratios = [one.two_qubit / baseline[name].two_qubit for name, one in board[tool].items()]
        axes.scatter(
            ratios, [names.index(name) for name in board[tool]], 24, marker=marker, label=tool
        )
    axes.axvline(1, color="grey", linewidth=1)
    axes.set_xticks([0.125, 0.25, 0.5, 1, 2, 4, 8])
    axes.set_yticks(range(len(names)), names)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure
