"""Whole compilations beside other optimisers, and the circuits on which we lose.

A peer optimises the logical circuit once, and Qiskit's level 2 compiles that for each target.
"""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from qiskit import QuantumCircuit, transpile

from benchmarks._circuits import NAM_GATES, read_circuit, small_circuit
from benchmarks._compiling import (
    ALL_STAGES,
    OPTIMIZATION,
    STOCK,
    Board,
    compile_circuit,
    compile_in_turn,
)
from benchmarks._measures import Outcome, mean_ratios, timed
from benchmarks._options import Options
from benchmarks._peer_tools import PEERS, Peer
from benchmarks._plots import panels
from benchmarks._results import Result, Row, is_installed, table
from benchmarks._worker import CallFailed, Worker

TARGETS = ("FakeTorino", "all-to-all")
BASELINE = "Qiskit level 2"
OUR_DEFAULT = "portmatch level 2"
OUR_BEST = "portmatch level 3, all stages"
TRANSPILERS = {
    BASELINE: (2, STOCK),
    "Qiskit level 3": (3, STOCK),
    OUR_DEFAULT: (2, OPTIMIZATION),
    OUR_BEST: (3, ALL_STAGES),
}
OURS = (OUR_DEFAULT, OUR_BEST)


def run(options: Options) -> Result:
    inputs = {path: unrolled(read_circuit(path)) for path in options.suite("workloads")}
    paths = [path for path in inputs if fits(inputs[path], options.most_gates)]
    if not paths:
        raise ValueError(f"every circuit has more than {options.most_gates} gates")
    boards = {target: compile_in_turn(paths, target, TRANSPILERS) for target in TARGETS}
    notes, distributions = [], ["qiskit-ibm-runtime"]
    for peer in (PEERS[name] for name in options.peers):
        if not all(map(is_installed, peer.distributions)):
            notes.append(f"{peer.title} is not installed, and was skipped.")
            continue
        optimised, failures = run_peer(peer, [inputs[path] for path in paths], options.peer_seconds)
        for target in TARGETS if optimised else ():
            boards[target][peer.title] = {
                name: finished(outcome, target) for name, outcome in optimised.items()
            }
        notes += [f"{peer.title} did not finish: {', '.join(failures)}."] * bool(failures)
        distributions += peer.distributions
    paragraphs = [
        f"Geometric means over {BASELINE}, on the circuits that each tool finished. A peer had "
        f"{options.peer_seconds:g} s a circuit, and its time includes Qiskit's after it. Peers' "
        "results are not checked for equivalence. The last column is the two-qubit ratio of "
        f'"{OUR_BEST}" on the same circuits.'
    ]
    for target, board in boards.items():
        paragraphs += [f"**{target}**", table(summary(board)), *losses(board)]
    return Result([*paragraphs, *notes], rows_of(boards), plot(boards), distributions)


def unrolled(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit in gates that every peer reads."""
    return transpile(circuit, basis_gates=NAM_GATES, optimization_level=0)


def fits(circuit: QuantumCircuit, most_gates: int | None) -> bool:
    return most_gates is None or circuit.size() <= most_gates


def run_peer(
    peer: Peer, circuits: Sequence[QuantumCircuit], cap: float
) -> tuple[dict[str, Outcome], list[str]]:
    """The circuits that it optimised, and a word on each of the others."""
    optimised, failures = {}, []
    with Worker(warm_up=partial(peer.optimise, small_circuit())) as worker:
        for circuit in (circuit for circuit in circuits if fits(circuit, peer.most_gates)):
            try:
                optimised[circuit.name] = Outcome(
                    *worker.call(timed, peer.optimise, circuit, cap=cap)
                )
            except CallFailed as failure:
                failures.append(f"{circuit.name} ({failure})")
    return optimised, failures


def finished(optimised: Outcome, target: str) -> Outcome:
    compiled = compile_circuit(optimised.circuit, target, 2, STOCK)
    return Outcome(compiled.circuit, optimised.seconds + compiled.seconds)


def ratios(board: Board, tool: str, circuits: Collection[str]) -> Row:
    return mean_ratios(*([board[side][name] for name in circuits] for side in (tool, BASELINE)))


def summary(board: Board) -> list[Row]:
    return [
        {"Tool": tool, "Circuits": len(circuits)}
        | ratios(board, tool, circuits)
        | {"Ours": ratios(board, OUR_BEST, circuits)["Two-qubit gates"]}
        for tool, circuits in board.items()
    ]


def losses(board: Board) -> list[str]:
    rows = []
    for name, ours in board[OUR_BEST].items():
        rivals = {tool: board[tool][name].two_qubit for tool in board if name in board[tool]}
        winner = min((tool for tool in rivals if tool not in OURS), key=rivals.__getitem__)
        if rivals[winner] < ours.two_qubit:
            rows.append(
                {"Circuit": name, "Ours": ours.two_qubit, "Best": rivals[winner], "By": winner}
            )
    count = len(board[OUR_BEST])
    verdict = f'"{OUR_BEST}" loses on two-qubit gates in {len(rows)} of {count} circuits.'
    return [verdict, table(rows)] if rows else [verdict]


def rows_of(boards: dict[str, Board]) -> list[Row]:
    return [
        {"circuit": name, "target": target, "tool": tool} | outcome.figures()
        for target, board in boards.items()
        for tool, outcomes in board.items()
        for name, outcome in outcomes.items()
    ]


def plot(boards: dict[str, Board]) -> Any:
    """Points are comparable only on the same circuits, so a peer for small ones is left out."""
    labels = (f"Time over {BASELINE}", f"Two-qubit gates over {BASELINE}")
    figure, row = panels(*[labels] * len(boards))
    left_out = {peer.title for peer in PEERS.values() if peer.most_gates}
    for axes, (target, board) in zip(row, boards.items(), strict=True):
        tools = [tool for tool in board if tool not in left_out]
        common = sorted(set.intersection(*(set(board[tool]) for tool in tools)))
        for tool in tools if common else ():
            found = ratios(board, tool, common)
            axes.plot(found["Time"], found["Two-qubit gates"], label=tool, **marker_of(tool))
        axes.axhline(1, color="grey", linewidth=0.8, zorder=0)
        axes.set_title(f"{target}, {len(common)} circuits (lower is better)")
        axes.margins(0.12)
    # A legend, because points lie too close for labels beside them.
    figure.legend(
        *row[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    return figure


def marker_of(tool: str) -> dict[str, Any]:
    shapes = dict(zip([*TRANSPILERS, *(p.title for p in PEERS.values())], "sDo*^vPX", strict=True))
    colour = "tab:red" if tool in OURS else "dimgrey" if tool in TRANSPILERS else "tab:blue"
    size = 15 if tool == OUR_BEST else 9
    return {"marker": shapes[tool], "color": colour, "markersize": size, "linestyle": ""}
