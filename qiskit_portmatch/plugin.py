"""The entry points. Qiskit loads this module in every `transpile` call, so it imports lazily."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

__all__ = ["InitPlugin", "OptimizationPlugin", "RoutingPlugin", "RowColPlugin"]


def _level(level: int | None) -> int:
    return 2 if level is None else level


class InitPlugin(PassManagerStagePlugin):
    """`init_method="portmatch"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        from qiskit_portmatch.stages import init_stage, options_for

        return init_stage(pass_manager_config, _level(optimization_level), **options_for("init"))


class RoutingPlugin(PassManagerStagePlugin):
    """`routing_method="portmatch"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        from qiskit_portmatch.stages import options_for, routing_stage

        return routing_stage(
            pass_manager_config, _level(optimization_level), **options_for("routing")
        )


class OptimizationPlugin(PassManagerStagePlugin):
    """`optimization_method="portmatch"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        from qiskit_portmatch.stages import optimization_stage, options_for

        level = _level(optimization_level)
        return optimization_stage(pass_manager_config, level, **options_for("optimization"))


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
