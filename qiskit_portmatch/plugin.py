"""The entry points. Qiskit loads this module in every `transpile` call, so it imports lazily."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class OptimizationPlugin(PassManagerStagePlugin):
    """`optimization_method="portmatch"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        from qiskit_portmatch.passes._stages import optimization_stage

        return optimization_stage(pass_manager_config, optimization_level)
