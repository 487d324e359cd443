"""What each part of the optimisation adds, found by leaving it out."""

import random
from dataclasses import replace
from math import pi
from typing import Any

from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit.library import grover_operator
from qiskit.synthesis import adder_ripple_c04, adder_ripple_r25, adder_ripple_v95
from qiskit.transpiler import Target

from benchmarks._circuits import read_circuit, small_circuit
from benchmarks._compiling import OPTIMIZATION, QISKIT_OPTIONS, target_named
from benchmarks._measures import Outcome, mean_ratio, mean_ratios, run_passes, timed
from benchmarks._options import Options
from benchmarks._results import Result, Row, table
from qiskit_portmatch import generate_pass_manager
from qiskit_portmatch.optimiser import REWRITERS
from qiskit_portmatch.passes import PortmatchOptimization

CX_WIDTHS = (6, 8, 10, 12)
CX_PER_QUBIT = 10
CX_SEEDS = range(10)  # one small circuit's count moves by a quarter with the search's luck


def run(options: Options) -> Result:
    circuits = list(map(read_circuit, options.suite("workloads")))
    summary, rows = ablate(circuits)
    dense, utility = dense_cx_circuits(), list(map(read_circuit, options.suite("utility")))
    paragraphs = [
        "`PortmatchOptimization` with one part left out, over the whole pass: geometric means of "
        f"{len(circuits)} circuits, routed and translated for FakeTorino by Qiskit's level 2.",
        table(summary),
        "RowCol is for dense CX blocks, which those circuits lack. The same for "
        f"{len(dense)} random circuits of {CX_PER_QUBIT} CX a qubit, on {CX_WIDTHS[0]} to "
        f"{CX_WIDTHS[-1]} qubits:",
        table(ablate(dense)[0]),
        "The pass must leave each qubit where it is. In the stage, the frame router and RowCol may "
        "route afresh. Level 2 without one, over that with it:",
        table(
            [
                ablate_in_stage("frame router", "`utility`", utility, uses_frames=False),
                ablate_in_stage("rowcol", "`utility`", utility, rewriters=all_but("rowcol")),
                ablate_in_stage("rowcol", "Dense CX", dense, rewriters=all_but("rowcol")),
            ]
        ),
        "Rules also run before wide gates are expanded, which takes our init stage. There a pass "
        "pairs each Toffoli gate with the one that uncomputes it, and is left out with them. Level "
        "2 on all pairs without both, over that with them:",
        table([ablate_wide_rules(name, own) for name, own in with_wide_gates(circuits).items()]),
    ]
    return Result(paragraphs, rows, peers=["qiskit-ibm-runtime"])


def ablate(circuits: list[QuantumCircuit]) -> tuple[list[Row], list[Row]]:
    """A row for each part, and one for each part and circuit."""
    target = target_named("FakeTorino")
    warm_up, *inputs = stage_inputs([small_circuit(), *circuits], target)
    optimisers = variants(target)
    for optimiser in optimisers.values():
        run_passes(warm_up, optimiser)
    outcomes: dict[str, list[Outcome]] = {left_out: [] for left_out in optimisers}
    for circuit in inputs:
        for left_out, optimiser in optimisers.items():
            outcomes[left_out].append(run_passes(circuit, optimiser))
    summary = [
        {"Left out": left_out, "Loss": mean_ratio(losses(found), losses(outcomes["nothing"]))}
        | mean_ratios(found, outcomes["nothing"])
        for left_out, found in outcomes.items()
    ]
    return summary, [
        {"circuit": circuit.name, "left_out": left_out} | outcome.figures()
        for left_out, found in outcomes.items()
        for circuit, outcome in zip(circuits, found, strict=True)
    ]


def losses(outcomes: list[Outcome]) -> list[float]:
    return [one.report.after.loss for one in outcomes]


def all_but(left_out: str) -> tuple[str, ...]:
    return tuple(name for name in REWRITERS if name != left_out)


def ablate_in_stage(part: str, title: str, circuits: list[QuantumCircuit], **without: Any) -> Row:
    target = target_named("FakeTorino")
    manager = generate_pass_manager(2, target=target, stages=OPTIMIZATION, **QISKIT_OPTIONS)
    [stage] = manager.optimization.to_flow_controller().tasks
    manager.run(small_circuit())
    sides = []
    for options in replace(stage._options, **without), stage._options:
        stage._options = options
        sides.append([Outcome(*timed(manager.run, circuit)) for circuit in circuits])
    return {"Left out": part, "Circuits": title} | mean_ratios(*sides)


def with_wide_gates(workloads: list[QuantumCircuit]) -> dict[str, list[QuantumCircuit]]:
    adders = adder_ripple_c04, adder_ripple_v95, adder_ripple_r25
    return {
        "Workloads with Toffoli gates": [one for one in workloads if "ccx" in one.count_ops()],
        "Qiskit's ripple adders": [adder(width) for adder in adders for width in (4, 8)],
        "Grover, one marked state": [grover_operator(marking(n)).repeat(2) for n in (3, 5, 7)],
        "Grover, three clauses": [
            grover_operator(satisfying(n), reflection_qubits=list(range(n))).repeat(2)
            for n in (4, 6)
        ],
    }


def marking(width: int) -> QuantumCircuit:
    oracle = QuantumCircuit(width)
    oracle.mcp(pi, list(range(width - 1)), width - 1)
    return oracle


def satisfying(width: int) -> QuantumCircuit:
    """Each clause is computed on a qubit of its own, and uncomputed."""
    generator, clauses, phase = (
        random.Random(width),
        QuantumCircuit(width + 3),
        QuantumCircuit(width + 3),
    )
    for clause in range(width, width + 3):
        clauses.mcx(generator.sample(range(width), 3), clause, ctrl_state=generator.randrange(8))
        clauses.x(clause)
    phase.ccz(*range(width, width + 3))
    return clauses & phase & clauses.inverse()


def ablate_wide_rules(title: str, circuits: list[QuantumCircuit]) -> Row:
    manager = generate_pass_manager(2, basis_gates=["rz", "sx", "x", "cx"], **QISKIT_OPTIONS)
    [stage] = manager.optimization.to_flow_controller().tasks
    outcomes = []
    for rewriters in all_but("rules"), REWRITERS:
        stage._options = replace(stage._options, rewriters=tuple(rewriters))
        manager.run(circuits[0])
        outcomes.append([Outcome(*timed(manager.run, circuit)) for circuit in circuits])
    return {"Circuits": title} | mean_ratios(*outcomes)


def dense_cx_circuits() -> list[QuantumCircuit]:
    return [cx_circuit(width, seed) for width in CX_WIDTHS for seed in CX_SEEDS]


def cx_circuit(width: int, seed: int) -> QuantumCircuit:
    generator, circuit = random.Random(100 * seed + width), QuantumCircuit(width)
    for _ in range(CX_PER_QUBIT * width):
        circuit.cx(*generator.sample(range(width), 2))
    return circuit


def stage_inputs(circuits: list[QuantumCircuit], target: Target) -> list[QuantumCircuit]:
    manager = generate_preset_pass_manager(2, target=target, **QISKIT_OPTIONS)
    manager.optimization = manager.scheduling = None
    return [manager.run(circuit) for circuit in circuits]


def variants(target: Target) -> dict[str, PortmatchOptimization]:
    passes = {
        left_out: PortmatchOptimization(target=target, rewriters=all_but(left_out))
        for left_out in ("nothing", *REWRITERS, "extraction")
    }
    # No user would want this switch, so it is not public.
    passes["extraction"]._options = replace(passes["extraction"]._options, extract=False)
    return passes
