"""What each part of the optimisation adds, found by leaving it out."""

from dataclasses import replace

from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.transpiler import Target

from benchmarks._circuits import read_circuit, small_circuit
from benchmarks._compiling import QISKIT_OPTIONS, target_named
from benchmarks._measures import Outcome, mean_ratios, run_passes
from benchmarks._options import Options
from benchmarks._results import Result, table
from qiskit_portmatch.passes import PortmatchOptimization
from qiskit_portmatch.passes._pipeline import REWRITERS


def run(options: Options) -> Result:
    target, paths = target_named("FakeTorino"), options.suite("workloads")
    warm_up, *inputs = stage_inputs([small_circuit(), *map(read_circuit, paths)], target)
    outcomes: dict[str, list[Outcome]] = {}
    for left_out, optimiser in variants(target).items():
        run_passes(warm_up, optimiser)
        outcomes[left_out] = [run_passes(circuit, optimiser) for circuit in inputs]
    summary = [
        {"Left out": left_out} | mean_ratios(found, outcomes["nothing"])
        for left_out, found in outcomes.items()
    ]
    rows = [
        {"circuit": path.stem, "left_out": left_out} | outcome.figures()
        for left_out, found in outcomes.items()
        for path, outcome in zip(paths, found, strict=True)
    ]
    heading = (
        "`PortmatchOptimization` with one part left out, over the whole pass: geometric means of "
        f"{len(paths)} circuits, routed and translated for FakeTorino by Qiskit's level 2."
    )
    return Result([heading, table(summary)], rows, peers=["qiskit-ibm-runtime"])


def stage_inputs(circuits: list[QuantumCircuit], target: Target) -> list[QuantumCircuit]:
    manager = generate_preset_pass_manager(2, target=target, **QISKIT_OPTIONS)
    manager.optimization = manager.scheduling = None
    return [manager.run(circuit) for circuit in circuits]


def variants(target: Target) -> dict[str, PortmatchOptimization]:
    passes = {
        left_out: PortmatchOptimization(
            target=target, rewriters=[name for name in REWRITERS if name != left_out]
        )
        for left_out in ("nothing", *REWRITERS, "extraction")
    }
    # No user would want this switch, so it is not public.
    passes["extraction"]._settings = replace(passes["extraction"]._settings, extract=False)
    return passes
