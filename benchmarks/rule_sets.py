"""The rule engine: generating, completeness, the number of rules, and Qiskit's templates."""

import random
import tempfile
from collections.abc import Iterator, Sequence
from math import pi
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import RZGate, templates
from qiskit.transpiler.passes import TemplateOptimization

from benchmarks._circuits import NAM_GATES, read_circuit
from benchmarks._measures import mean_ratio, median_seconds, run_passes, timed
from benchmarks._options import Options
from benchmarks._plots import panels
from benchmarks._quartz import Pattern, as_circuit, read_classes
from benchmarks._results import Result, Row, table
from benchmarks._worker import in_new_process, peak_megabytes
from qiskit_portmatch import Matcher, RuleSet
from qiskit_portmatch.passes import MergeRotations, RewriteSearch

SEARCH_SECONDS = 0.5
TEMPLATE_CIRCUITS = 3
FIXED_ROTATIONS = [RZGate(eighths * pi / 4) for eighths in (1, -1, 2, -2, 4)]


def run(options: Options) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "made.rules"
        recipes = [(NAM_GATES, 3, 6), (["h", "x", "cx", *FIXED_ROTATIONS], 2, 9)]
        generated = [
            in_new_process(generate, gates, qubits, 4 if options.quick else size, path)
            for gates, qubits, size in recipes
        ]
        largest = RuleSet.builtin("nam") + RuleSet.load(path)
    counts = [100, 1_000, len(RuleSet.builtin("nam")), 20_000, 50_000, 100_000]
    counts = [count for count in counts if count < len(largest)] + [len(largest)]
    circuits = [run_passes(read_circuit(p), MergeRotations()) for p in options.suite("arithmetic")]
    before = [read_circuit(path).size() for path in options.suite("arithmetic")]
    rows = [search(largest[:count], [c.circuit for c in circuits], before) for count in counts]
    paragraphs = [
        "Generating rules for h, x, rz and cx, in a new process:",
        table(generated),
        completeness(read_classes(options.data / "ecc" / "2_6-eccs.json")),
        f"`MergeRotations`, then {SEARCH_SECONDS:g} s of `RewriteSearch` for each arithmetic "
        'circuit, with the first rules of `"nam"` followed by the larger set above:',
        table(rows),
        f"All of Qiskit's NCT templates on {TEMPLATE_CIRCUITS} random circuits of x, cx and ccx:",
        table(compare_templates(10 if options.quick else 22)),
    ]
    return Result(paragraphs, rows, plot(rows))


def generate(gates: list[Any], qubits: int, size: int, path: Path) -> Row:
    rules, seconds = timed(RuleSet.generate, gates, qubits, size)
    rules.save(path)
    return {
        "Angles": "any" if gates == NAM_GATES else "±π/4, ±π/2, π",
        "Qubits": qubits,
        "Gates": size,
        "Rules": len(rules),
        "Time (s)": seconds,
        "Peak (MB)": peak_megabytes(),
        "Load (s)": median_seconds(RuleSet.load, path, repeats=3),
    }


def search(rules: RuleSet, circuits: Sequence[QuantumCircuit], before: list[int]) -> Row:
    searcher = RewriteSearch(rules, cost="gates", time_limit=SEARCH_SECONDS)
    outcomes = [run_passes(circuit, searcher) for circuit in circuits]
    seconds = sum(outcome.seconds for outcome in outcomes)
    return {
        "Rules": len(rules),
        "Gates removed (%)": 100 - 100 * mean_ratio([o.circuit.size() for o in outcomes], before),
        "Attempts a second": sum(outcome.report.attempts for outcome in outcomes) / seconds,
        "Rewrites a second": sum(outcome.report.events for outcome in outcomes) / seconds,
    }


def completeness(classes: list[list[Pattern]]) -> str:
    rules = list(RuleSet.generate(["h", "x", "t", "cx"], 2, 6))
    matcher = Matcher(rule.lhs for rule in rules)
    sides = [(gates_of(rule.lhs), gates_of(rule.rhs)) for rule in rules]
    joined = 0
    for members in classes:
        reached = [reachable(member, matcher, sides, max(map(len, members))) for member in members]
        joined += all(reached[0] & other for other in reached)
    return (
        f"Our {len(rules)} rules for h, x, t and cx on 2 qubits and 6 gates join all circuits of "
        f"{joined} of the {len(classes)} classes in Quartz's set, by way of no longer circuit."
    )


def gates_of(circuit: QuantumCircuit) -> Pattern:
    return [(gate.name, [circuit.find_bit(q).index for q in gate.qubits]) for gate in circuit.data]


def reachable(start: Pattern, matcher: Matcher, sides: Any, most_gates: int) -> set[Any]:
    def key(gates: Pattern) -> Any:
        return tuple(tuple((name, *on) for name, on in gates if wire in on) for wire in (0, 1))

    seen, pending = {key(start)}, [start] if start else []
    for gates in pending:
        for match in matcher.find(as_circuit(gates)):
            rewritten = list(replaced(gates, match.nodes, *sides[match.pattern]))
            if len(rewritten) <= most_gates and key(rewritten) not in seen:
                seen.add(key(rewritten))
                pending += [rewritten] if rewritten else []
    return seen


def replaced(gates: Pattern, nodes: Sequence[int], left: Pattern, right: Pattern) -> Iterator[Any]:
    wires = {
        own: wire
        for node, (_, on) in zip(nodes, left, strict=True)
        for own, wire in zip(on, gates[node][1], strict=True)
    }
    later, passed = [], set()
    for index, (name, on) in enumerate(gates):
        if index in nodes or passed.intersection(on):
            later += [] if index in nodes else [(name, on)]
            passed.update(on)
        else:
            yield name, on
    yield from [(name, [wires[own] for own in on]) for name, on in right] + later


def compare_templates(size: int) -> list[Row]:
    chosen = [getattr(templates, name)() for name in dir(templates) if "nct_" in name]
    rules, preparation = timed(RuleSet.from_templates, chosen)
    passes = {
        "TemplateOptimization": TemplateOptimization(chosen),
        "RewriteSearch": RewriteSearch(rules, cost="gates"),
    }
    rows: list[Row] = []
    for name, transformation in passes.items():
        circuits = [reversible_circuit(size, seed) for seed in range(TEMPLATE_CIRCUITS)]
        outcomes = [run_passes(circuit, transformation) for circuit in circuits]
        rows.append(
            {
                "Pass": name,
                "Gates before": size * TEMPLATE_CIRCUITS,
                "Gates after": sum(outcome.circuit.size() for outcome in outcomes),
                "Time (s)": sum(outcome.seconds for outcome in outcomes),
            }
        )
    speed_up = rows[0]["Time (s)"] / rows[1]["Time (s)"]
    return [rows[0], rows[1] | {"Speed-up": speed_up, "Making the rules, once (s)": preparation}]


def reversible_circuit(size: int, seed: int) -> QuantumCircuit:
    generator = random.Random(seed)
    widths = generator.choices([1, 2, 3], k=size)
    circuit = QuantumCircuit(5)
    for width in widths:
        getattr(circuit, "c" * (width - 1) + "x")(*generator.sample(range(5), width))
    return circuit


def plot(rows: Sequence[Row]) -> Any:
    columns = "Gates removed (%)", "Rewrites a second"
    figure, row = panels(*[("Rules", column) for column in columns])
    for axes, column in zip(row, columns, strict=True):
        axes.plot([r["Rules"] for r in rows], [r[column] for r in rows], marker="o")
        axes.set_ylim(0, 1.1 * max(r[column] for r in rows))
    return figure
