"""The stages that the user's call would have run without us."""

from __future__ import annotations

from collections import Counter
from copy import copy
from functools import cached_property
from typing import Any

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.passes import CommutativeCancellation, RemoveIdentityEquivalent
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from qiskit_portmatch._qiskit import default_stage, passes_in, without_passes

NAMES = ("portmatch", "portmatch_outcomes")
STAGES = ("init", "routing", "optimization")
# These drop rotations of up to 1e-4 even when no approximation is asked for.
_ROUNDING_PASSES = CommutativeCancellation, RemoveIdentityEquivalent


class Stock:
    def __init__(self, config: PassManagerConfig, level: int, *ours: str) -> None:
        self.config, self.level, self._called = copy(config), level, config
        self.ours = {stage for stage in STAGES if getattr(config, f"{stage}_method") in NAMES}
        self.ours.update(ours)
        for stage in self.ours:
            setattr(self.config, f"{stage}_method", None)
        self.has_map = bool(config.coupling_map)
        self._built: dict[str, PassManager] = {}

    def __getitem__(self, stage: str) -> PassManager:
        if stage not in self._built:
            self._built[stage] = self._build(stage)
        return self._built[stage]

    @cached_property
    def finish(self) -> PassManager:
        """The optimisation stage for a circuit of ours, whose rotations are merged already.

        It is exact, or a circuit would win for having been approximated further than Qiskit's.
        """
        is_exact = self.config.approximation_degree == 1
        exact = self if is_exact else self.changed(approximation_degree=1.0)
        return without_passes(exact["optimization"], _ROUNDING_PASSES)

    def is_followed(self, stage: str) -> bool:
        """Whether another of our stages runs after this one. Without a map, routing does not."""
        later = self.ours.intersection(STAGES[STAGES.index(stage) + 1 :])
        return bool(later if self.has_map else later - {"routing"})

    def changed(self, **settings: Any) -> Stock:
        other = Stock(self.config, self.level)
        vars(other.config).update(settings)
        return other

    def at_level(self, level: int) -> Stock:
        return Stock(self._called, level, *self.ours)

    def as_called(self, stage: str) -> PassManager:
        """Qiskit's layout stage leaves the routing to ours, if that is named."""
        is_changed = (
            stage == "layout" and "routing" in self.ours and self.config.layout_method is None
        )
        return (
            default_stage(stage, self._called, self.level)
            if is_changed and self.has_map
            else self[stage]
        )

    def passes(self, *stages: str) -> Counter[type]:
        return Counter(type(one) for stage in stages for one in passes_in(self[stage]))

    def _build(self, stage: str) -> PassManager:
        config = self.config
        if stage in ("layout", "routing") and not (self.has_map or config.initial_layout):
            return PassManager()
        method = getattr(config, f"{stage}_method")
        if method is None:
            return default_stage(stage, config, self.level)
        plugins = PassManagerStagePluginManager()
        return plugins.get_passmanager_stage(stage, method, config, self.level) or PassManager()
