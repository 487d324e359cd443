"""The entry points. Qiskit loads this module in every `transpile` call, so it imports lazily."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler.passes.synthesis.plugin import (
    HighLevelSynthesisPlugin,
    UnitarySynthesisPlugin,
)
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

__all__ = [
    "InitPlugin",
    "OptimizationPlugin",
    "OutcomesPlugin",
    "RoutingPlugin",
    "RowColPlugin",
    "StatePlugin",
    "UnitaryPlugin",
]


class _StagePlugin(PassManagerStagePlugin):
    _stage: str
    _preserve = "operator"

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        from qiskit_portmatch.stages import our_stage

        return our_stage(self._stage, pass_manager_config, optimization_level, self._preserve)


class InitPlugin(_StagePlugin):
    """`init_method="portmatch"`."""

    _stage = "init"


class RoutingPlugin(_StagePlugin):
    """`routing_method="portmatch"`."""

    _stage = "routing"


class OptimizationPlugin(_StagePlugin):
    """`optimization_method="portmatch"`."""

    _stage = "optimization"


class OutcomesPlugin(OptimizationPlugin):
    """`optimization_method="portmatch_outcomes"`."""

    _preserve = "outcomes"


class RowColPlugin(HighLevelSynthesisPlugin):
    """`HLSConfig(linear_function=["rowcol"])`. It takes `rowcol`'s options `method` and `seed`."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> Any:
        from qiskit.circuit.library import LinearFunction

        from qiskit_portmatch.linear import placed_rowcol

        if not isinstance(high_level_object, LinearFunction):
            return None
        if coupling_map is None and target is not None:
            coupling_map = target.build_coupling_map()
        ours = {name: options[name] for name in ("method", "seed") if name in options}
        return placed_rowcol(high_level_object.linear, coupling_map, qubits, **ours)


class StatePlugin(HighLevelSynthesisPlugin):
    """`HLSConfig(state_preparation=["portmatch"])`. It takes the option `budget`."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> Any:
        from qiskit_portmatch.optimiser import check_contract
        from qiskit_portmatch.synthesis import SynthesisLimits, amplitudes_of, prepared

        check_contract("outcomes", budget := options.get("budget", 0.0))
        if (amplitudes := amplitudes_of(high_level_object)) is None:
            return None
        circuit, _ = prepared(
            amplitudes, SynthesisLimits(has_map=bool(coupling_map), budget=budget)
        )
        return circuit.inverse() if high_level_object.name.endswith("_dg") else circuit


class UnitaryPlugin(UnitarySynthesisPlugin):
    """`unitary_synthesis_method="portmatch"`, for three qubits and more."""

    min_qubits = 3
    max_qubits = supported_bases = None
    supports_basis_gates = supports_coupling_map = supports_natural_direction = False
    supports_pulse_optimize = supports_gate_lengths = supports_gate_errors = False

    def run(self, unitary: Any, **options: Any) -> Any:
        from qiskit.converters import circuit_to_dag

        from qiskit_portmatch.synthesis import for_any_matrix

        return circuit_to_dag(for_any_matrix(unitary))
