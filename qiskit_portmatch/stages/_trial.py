"""Judges a candidate circuit by what a short optimisation leaves of it."""

from __future__ import annotations

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes import UnitarySynthesis

from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import DagCodec, Tape
from qiskit_portmatch.optimiser import Pipeline, Settings
from qiskit_portmatch.search import Run

TRIAL_SWEEPS = 5.0
DEAD_EDGE_PENALTY = 100


def with_unitaries_synthesised(dag: DAGCircuit) -> DAGCircuit:
    if "unitary" not in dag.count_ops(recurse=False):
        return dag
    return UnitarySynthesis(["u", "cx"]).run(dag)


def trial_cost(dag: DAGCircuit, device: Device, run: Run) -> int:
    """Two-qubit gates, control-flow bodies apart."""
    dag = with_unitaries_synthesised(dag)
    return trial_cost_of_tape(DagCodec(dag).read(dag), device, run)


def trial_cost_of_tape(tape: Tape, device: Device, run: Run) -> int:
    pipeline = Pipeline(
        Settings("two_qubit", TRIAL_SWEEPS, rewriters=("merging", "windows")), device, run.aside()
    )
    return min(
        _cost(pipeline.optimised_form(tape, kinds), device) for kinds in pipeline.liftings(tape)
    )


def _cost(form: Tape, device: Device) -> int:
    pairs = [wires for _, wires, _ in form.records() if len(wires) == 2] if device.dead else []
    return form.count(2) + DEAD_EDGE_PENALTY * sum(pair in device.dead for pair in pairs)
