"""Qiskit's own stages, and running them from inside a pass."""

from __future__ import annotations

from typing import Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, passmanager_config
from qiskit.transpiler.preset_passmanagers import builtin_plugins, common

_PLUGINS = {
    "init": ("DefaultInitPassManager", "CliffordTInitPassManager"),
    "optimization": ("OptimizationPassManager", "OptimizeCliffordTPassManager"),
}


def is_clifford_t(config: PassManagerConfig) -> bool:
    return common.is_clifford_t_basis(config.basis_gates, config.target)


def stock_stage(stage: str, config: PassManagerConfig, level: int) -> PassManager:
    """What Qiskit would run in our place. A Clifford+T basis has stages of its own."""
    general, clifford_t = _PLUGINS[stage]
    name = clifford_t if is_clifford_t(config) and hasattr(builtin_plugins, clifford_t) else general
    own_config = getattr(passmanager_config, "PassManagerCliffordTConfig", None)
    if name == clifford_t and own_config is not None:
        config = own_config._from_legacy_config(config)
    return getattr(builtin_plugins, name)().pass_manager(config, level) or PassManager()


def copy_dag(dag: DAGCircuit) -> DAGCircuit:
    return circuit_to_dag(dag_to_circuit(dag))


def copy_properties(properties: PropertySet) -> PropertySet:
    return PropertySet({key: _copied(value) for key, value in properties.items()})


def _copied(value: Any) -> Any:
    return value.copy() if isinstance(value, Layout) else value
