"""Every use of Qiskit's private or unstable names."""

from __future__ import annotations

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager


def run_stage(stage: PassManager, dag: DAGCircuit, properties: PropertySet) -> DAGCircuit:
    """Runs a stage, which may change both the DAG and the properties in place."""
    state = PassManagerState(WorkflowStatus(), properties)
    return stage.to_flow_controller().execute(passmanager_ir=dag, state=state)[0]
