"""The matcher beside tket's, and its time against the number of patterns."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from benchmarks._circuits import read_circuit
from benchmarks._measures import median_seconds, timed
from benchmarks._options import Options
from benchmarks._plots import panels
from benchmarks._quartz import Pattern, as_circuit, read_classes, width_of
from benchmarks._results import Result, Row, is_installed, table
from qiskit_portmatch import Matcher, PortGraph

PATTERN_GATES = 15
COUNTS = (100, 1_000, 10_000)
# Building takes most of the time, so only one width goes all the way.
COUNTS_BY_WIDTH = {2: COUNTS, 4: (*COUNTS, 100_000), 6: COUNTS, 10: COUNTS}
QUICK_COUNTS_BY_WIDTH = {2: COUNTS[:2], 10: COUNTS[:2]}
REPEATS = 21


def run(options: Options) -> Result:
    subject = read_circuit(options.data / "ecc" / "barenco_tof_10_hxt.qasm")
    patterns = read_patterns(options.data / "ecc" / "3_6-eccs.json")
    patterns = patterns[:1000] if options.quick else patterns
    graph = PortGraph.from_circuit(subject)
    matchers = [measure_ours(patterns, graph)]
    notes = []
    if is_installed("tket"):
        matchers.append(measure_tket(patterns, subject))
        speed_up = matchers[1]["Find (ms)"] / matchers[0]["Find (ms)"]
        notes.append(f"Our `find` is {speed_up:,.0f} times as fast as tket's.")
    else:
        notes.append("tket is not installed, and was skipped.")
    counts = QUICK_COUNTS_BY_WIDTH if options.quick else COUNTS_BY_WIDTH
    rows = [measure_random(width, count, graph) for width in counts for count in counts[width]]
    heading = f"{len(patterns):,} patterns on a circuit of {subject.size()} gates."
    return Result([heading, table(matchers), *notes], rows, plot(rows), ["tket"])


def read_patterns(path: Path) -> list[Pattern]:
    """Every connected circuit of a Quartz file."""
    circuits = [circuit for members in read_classes(path) for circuit in members]
    return [renumbered(circuit) for circuit in circuits if is_connected(circuit)]


def is_connected(pattern: Pattern) -> bool:
    reached = set(pattern[0][1]) if pattern else set()
    for _ in pattern:
        reached.update(*(wires for _, wires in pattern if reached.intersection(wires)))
    return bool(pattern) and all(reached.issuperset(wires) for _, wires in pattern)


def renumbered(pattern: Pattern) -> Pattern:
    """The pattern without idle wires, which tket refuses."""
    used = sorted({wire for _, wires in pattern for wire in wires})
    return [(name, [used.index(wire) for wire in wires]) for name, wires in pattern]


def random_pattern(width: int, generator: random.Random) -> Pattern:
    """A spanning tree of CX, which connects it, shuffled among random gates."""
    pattern = [("cx", generator.sample([i, generator.randrange(i)], 2)) for i in range(1, width)]
    for name in generator.choices(["h", "t", "x", "cx"], k=PATTERN_GATES - len(pattern)):
        pattern.append((name, generator.sample(range(width), 2 if name == "cx" else 1)))
    generator.shuffle(pattern)
    return pattern


def measure_ours(patterns: Sequence[Pattern], graph: PortGraph) -> Row:
    circuits = list(map(as_circuit, patterns))
    Matcher(circuits[:1])
    matcher, seconds = timed(Matcher, circuits)
    return {
        "Matcher": "portmatch",
        "Embeddings": len(matcher.find(graph, convex=False)),
        "Convex matches": len(matcher.find(graph)),
        "Build (s)": seconds,
        "Find (ms)": 1000 * median_seconds(matcher.find, graph, repeats=REPEATS),
    }


def measure_tket(patterns: Sequence[Pattern], subject: QuantumCircuit) -> Row:
    from tket._pattern import CircuitPattern, PatternMatcher

    states = list(map(as_tket_state, patterns))
    gates = [(gate.name, list(map(subject.qubits.index, gate.qubits))) for gate in subject.data]
    state = as_tket_state(gates)
    matcher, seconds = timed(PatternMatcher, map(CircuitPattern, states))
    return {
        "Matcher": "tket",
        "Convex matches": len(matcher.find_matches(state)),
        "Build (s)": seconds,
        "Find (ms)": 1000 * median_seconds(matcher.find_matches, state, repeats=3),
    }


def as_tket_state(pattern: Pattern) -> Any:
    from pytket import Circuit
    from tket._state import CompilationState

    circuit = Circuit(width_of(pattern))
    for name, wires in pattern:
        getattr(circuit, name.upper())(*wires)
    return CompilationState.from_tket1(circuit)._inner


def measure_random(width: int, count: int, graph: PortGraph) -> Row:
    generator = random.Random(width)
    circuits = [as_circuit(random_pattern(width, generator)) for _ in range(count)]
    matcher, seconds = timed(Matcher, circuits)
    return {
        "width": width,
        "patterns": count,
        "matches": len(matcher.find(graph)),
        "build_seconds": seconds,
        "find_seconds": median_seconds(matcher.find, graph, repeats=REPEATS),
    }


def plot(rows: Sequence[Row]) -> Any:
    figure, [axes] = panels((f"Random patterns of {PATTERN_GATES} gates", "Time to find all (µs)"))
    for width in dict.fromkeys(row["width"] for row in rows):
        points = [(r["patterns"], 1e6 * r["find_seconds"]) for r in rows if r["width"] == width]
        axes.plot(*zip(*points, strict=True), marker="o", label=f"{width} qubits")
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)
    return figure
