"""Circuits that their authors ran on IBM's hardware."""

from pathlib import Path

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Barrier

from benchmarks._circuits import small_circuit
from benchmarks._measures import mean_ratio, timed
from benchmarks._options import Options
from benchmarks._results import Result, Row, table
from benchmarks.experiments import working_part
from qiskit_portmatch import compile_pubs
from qiskit_portmatch.device import Figures, device_of

TARGET = "FakeBoston"


def run(options: Options) -> Result:
    common = {"target": working_part(TARGET), "seed_transpiler": 1}
    tools = {
        "Qiskit": lambda one: transpile(one, **common),
        "Keyword": lambda one: transpile(one, optimization_method="portmatch", **common),
        "PUB": lambda one: compile_pubs([one], **common)[0].circuit,
    }
    for tool in tools.values():
        tool(small_circuit().measure_all(inplace=False))
    rows: list[Row] = []
    for path in options.suite("hardware"):
        circuit, row = sampled(path), {"Circuit": path.stem}
        for name, tool in tools.items():
            result, seconds = timed(tool, circuit)
            figures = Figures(result, device_of(common["target"]))
            row |= {f"{name}: gates": figures.two_qubit_gates, f"{name}: loss": figures.loss}
            row |= {f"{name}: seconds": seconds}
        rows.append(row)
    means = [
        {"Over Qiskit's": name}
        | {
            key.capitalize(): mean_ratio(
                *([row[f"{tool}: {key}"] for row in rows] for tool in (name, "Qiskit"))
            )
            for key in ("gates", "loss", "seconds")
        }
        for name in ("Keyword", "PUB")
    ]
    introduction = (
        f"Level 2 on {TARGET} without its dead parts, with no layout given. Each circuit keeps its "
        "barriers, loses its idle qubits, and has all the others measured. Gates are those on two "
        "qubits, and the loss includes readout. Where the gates tie, only the qubits were changed."
    )
    paragraphs = [introduction, table(rows), "Geometric means:", table(means)]
    return Result(paragraphs, rows, peers=["qiskit-ibm-runtime"])


def sampled(path: Path) -> QuantumCircuit:
    whole = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    busy = {qubit for step in whole.data if step.name != "barrier" for qubit in step.qubits}
    circuit = QuantumCircuit([qubit for qubit in whole.qubits if qubit in busy])
    for step in whole.data:
        qubits = [qubit for qubit in step.qubits if qubit in busy]
        circuit.append(Barrier(len(qubits)) if step.name == "barrier" else step.operation, qubits)
    return circuit.measure_all(inplace=False)
