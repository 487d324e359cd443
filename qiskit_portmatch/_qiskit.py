"""Every use of Qiskit's private or unstable names. `tests/test_qiskit.py` tests each."""

from __future__ import annotations

import inspect
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from copy import copy
from dataclasses import fields
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import BasePassManager, PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import (
    Layout,
    PassManager,
    PassManagerConfig,
    TransformationPass,
    TranspileLayout,
    passmanager_config,
)
from qiskit.transpiler.preset_passmanagers import builtin_plugins, common

_PLUGINS = {
    "init": "DefaultInitPassManager",
    "layout": "DefaultLayoutPassManager",
    "routing": "DefaultRoutingPassManager",
    "translation": "DefaultTranslationPassManager",
    "optimization": "OptimizationPassManager",
}
# A Clifford+T basis has stages of its own, as far as this version of Qiskit has them.
_CLIFFORD_T_PLUGINS = {
    "init": ["CliffordTInitPassManager"],
    "translation": [
        "TranslateToCliffordRZPassManager",
        "OptimizeCliffordRZPassManager",
        "TranslateToCliffordTPassManager",
    ],
    "optimization": ["OptimizeCliffordTPassManager"],
}
# The state and the callback of the pass manager that is running one of our passes.
_CALLER: ContextVar[tuple[PassManagerState, Any] | None] = ContextVar("caller", default=None)


class NestingPass(TransformationPass):
    """A pass that runs others through `run_stage`, in sight of its own manager's callback."""

    def execute(self, passmanager_ir: Any, state: PassManagerState, callback: Any = None) -> Any:
        token = _CALLER.set((state, callback))
        try:
            return super().execute(passmanager_ir, state, callback)
        finally:
            _CALLER.reset(token)


def run_stage(stage: PassManager, dag: DAGCircuit, properties: PropertySet) -> DAGCircuit:
    """Runs a stage, which may change both the DAG and the properties in place."""
    outer, callback = _CALLER.get() or (PassManagerState(WorkflowStatus(), properties), None)
    state = PassManagerState(WorkflowStatus(count=outer.workflow_status.count), properties)
    dag, state = stage.to_flow_controller().execute(dag, state, callback)
    outer.workflow_status.count = state.workflow_status.count
    return dag


def default_stage(stage: str, config: PassManagerConfig, level: int) -> PassManager:
    """What Qiskit runs for a stage whose method the user has not named."""
    names = [_PLUGINS[stage]]
    own = _CLIFFORD_T_PLUGINS.get(stage, [])
    is_clifford_t = common.is_clifford_t_basis(config.basis_gates, config.target)
    if is_clifford_t and own and all(hasattr(builtin_plugins, name) for name in own):
        names = own
        if own_config := getattr(passmanager_config, "PassManagerCliffordTConfig", None):
            config = own_config._from_legacy_config(config)
    elif is_clifford_t:  # older default plugins go by this mark
        config = copy(config)
        config._is_clifford_t = True
    stages = (getattr(builtin_plugins, name)().pass_manager(config, level) for name in names)
    return sum(filter(None, stages), PassManager())


def passes_in(stage: Any) -> Iterator[Any]:
    """The passes that a pass manager may run, whatever their conditions."""
    task = stage.to_flow_controller() if isinstance(stage, BasePassManager) else stage
    if not hasattr(task, "tasks"):
        yield task
    for inner in getattr(task, "tasks", ()):
        yield from passes_in(inner)


def without_passes(stage: PassManager, kinds: tuple[type, ...]) -> PassManager:
    def filtered(task: Any) -> Any:
        if hasattr(task, "tasks"):
            task = copy(task)
            task.tasks = tuple(filtered(one) for one in task.tasks if not isinstance(one, kinds))
        return task

    return PassManager([filtered(stage.to_flow_controller())])


class _Witness(set[Any]):
    """Stands in for the set to which each pass adds itself when it has run."""

    seen: Counter[type]

    def add(self, task: Any) -> None:
        super().add(task)
        if isinstance(task, TransformationPass):
            self.seen[type(task)] += 1


def watch_transformations() -> Counter[type]:
    """Counts, from now on, the passes with which the running manager changes its DAG."""
    caller, witness = _CALLER.get(), _Witness()
    witness.seen = Counter()
    if caller is not None:
        caller[0].workflow_status.completed_passes = witness
    return witness.seen


def running_call() -> tuple[QuantumCircuit, BasePassManager] | None:
    """The circuit and the pass manager of the innermost `run`. A stage is shown neither."""
    caller = inspect.currentframe()
    while caller is not None and caller.f_code.co_name != "_run_workflow":
        caller = caller.f_back
    names = caller.f_locals if caller else {}
    circuit, manager = names.get("program"), names.get("pass_manager")
    return (circuit, manager) if isinstance(circuit, QuantumCircuit) else None


def is_dispatching() -> bool:
    """Whether a pass manager is pickling itself, to run a list of circuits in other processes."""
    caller = inspect.currentframe()
    while caller is not None and caller.f_code is not BasePassManager.run.__code__:
        caller = caller.f_back
    return caller is not None


def vf2_found_a_layout(properties: PropertySet) -> bool | None:
    """None if the layout stage did not ask VF2."""
    reason = properties["VF2Layout_stop_reason"]
    return None if reason is None else reason.name == "SOLUTION_FOUND"


def sabre_laid_out(properties: PropertySet, layout_method: str | None) -> bool:
    return layout_method == "sabre" or vf2_found_a_layout(properties) is False


def kept_the_trivial_layout(properties: PropertySet) -> bool:
    """Level 1 tries that layout before any other."""
    return properties["is_swap_mapped"] is True


def routing_stage_routed(properties: PropertySet) -> bool:
    return properties["routing_not_needed"] is False


def filled(empty: DAGCircuit, steps: Iterable[CircuitInstruction]) -> DAGCircuit:
    """A copy with these instructions, unchecked. The public ways take four times as long."""
    circuit = dag_to_circuit(empty)
    circuit._data.extend(steps)
    return circuit_to_dag(circuit, copy_operations=False)


def set_layout(circuit: QuantumCircuit, layout: TranspileLayout | None) -> None:
    circuit._layout = layout


class GuardedLayout(TranspileLayout):
    """Calls `guard` with each observable that it is applied to, or None if that is out of sight.

    Every `apply_layout` of Qiskit's asks for the qubits first, and those in Rust leave no frame.
    """

    def __init__(self, layout: TranspileLayout, guard: Callable[[Any], None]) -> None:
        self.__dict__.update(vars(layout), _guard=guard)

    def __eq__(self, other: object) -> bool:
        own = (one.name for one in fields(TranspileLayout))
        return isinstance(other, TranspileLayout) and all(
            vars(self)[name] == vars(other)[name] for name in own
        )

    @property
    def _output_qubit_list(self) -> Any:
        caller = sys._getframe(1)
        if caller.f_code.co_name == "apply_layout":
            self._guard(caller.f_locals.get("self"))
        elif "apply_layout" in caller.f_code.co_names:
            self._guard(None)
        return vars(self)["_output_qubit_list"]

    @_output_qubit_list.setter
    def _output_qubit_list(self, qubits: Any) -> None:
        self.__dict__["_output_qubit_list"] = qubits


def layout_from(
    initial: Layout, final: Layout | None, virtual: list[Any], count: int, physical: Iterable[Any]
) -> TranspileLayout:
    """Args: count: How many of the virtual qubits are not ancillas."""
    numbers = {qubit: index for index, qubit in enumerate(virtual)}
    return TranspileLayout(initial, numbers, final, count, list(physical))
