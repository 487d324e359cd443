"""Commute and cancel on many qubit pairs: persistent search beside backtracking.

Each pair needs ten rewrites that gain nothing before one that does. A search over whole circuits
meets every combination of the pairs' progress; a persistent one meets each rewrite once.
"""

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from benchmarks._measures import run_passes
from benchmarks._options import Options
from benchmarks._results import Result, Row, table
from qiskit_portmatch import Rule, RuleSet
from qiskit_portmatch.passes import RewriteSearch

ROTATIONS = 10
WIDTHS = (10, 100, 1_000, 10_000)
BACKTRACKING_SECONDS = 2.0


def run(options: Options) -> Result:
    rules = commute_and_cancel()
    searches = {
        "persistent": RewriteSearch(rules),
        "backtracking": RewriteSearch(
            rules, strategy="backtracking", time_limit=BACKTRACKING_SECONDS
        ),
    }
    run_passes(toy_circuit(2), searches["persistent"])
    rows = [
        measure(width, name, search)
        for width in (WIDTHS[:2] if options.quick else WIDTHS)
        for name, search in searches.items()
    ]
    heading = (
        f"Each qubit pair holds CX, {ROTATIONS} Rz on the control, and CX. "
        f"Backtracking has a time limit of {BACKTRACKING_SECONDS:g} s."
    )
    return Result([heading, table(rows)])


def commute_and_cancel() -> RuleSet:
    cx, rz = QuantumCircuit(2), QuantumCircuit(2)
    cx.cx(0, 1)
    rz.rz(Parameter("θ"), 0)
    return RuleSet([Rule(cx & rz, rz & cx), Rule(cx & cx, QuantumCircuit(2))])


def toy_circuit(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    controls, targets = range(0, width, 2), range(1, width, 2)
    circuit.cx(controls, targets)
    for _ in range(ROTATIONS):
        circuit.rz(0.1, controls)
    circuit.cx(controls, targets)
    return circuit


def measure(width: int, name: str, search: RewriteSearch) -> Row:
    outcome = run_passes(toy_circuit(width), search)
    return {
        "Qubits, and CX": width,
        "Search": name,
        "CX left": outcome.two_qubit,
        "Events": outcome.report.events,
        "Time (s)": outcome.seconds,
        "Stopped by": outcome.report.stop_reason,
    }
