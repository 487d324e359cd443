"""Builds our stages for Qiskit, and a preset pass manager with them and our options."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Executor
from typing import Any, Literal

from qiskit.transpiler import (
    PassManager,
    PassManagerConfig,
    StagedPassManager,
    Target,
    generate_preset_pass_manager,
)

from qiskit_portmatch._qiskit import passes_in
from qiskit_portmatch.costs import CostChoice
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.rules import Rule, RuleSet, as_rule_set
from qiskit_portmatch.stages._init import InitStage
from qiskit_portmatch.stages._optimization import OptimizationStage
from qiskit_portmatch.stages._plain_routing import PlainRouting
from qiskit_portmatch.stages._routing import RoutingStage
from qiskit_portmatch.stages._stage import Stage
from qiskit_portmatch.stages._stock import STAGES, Stock

_PASSES = {"init": InitStage, "routing": RoutingStage, "optimization": OptimizationStage}


def our_stage(
    stage: str, config: PassManagerConfig, level: int | None, preserve: str = "operator"
) -> PassManager:
    stock = Stock(config, 2 if level is None else level, stage)
    if stage == "routing" and not stock.has_map:
        return stock[stage]
    if stock.level == 0:
        return PassManager([PlainRouting(stock)]) if stage == "routing" else stock[stage]
    return PassManager([_PASSES[stage](stock, Options(preserve=preserve))])


def generate_pass_manager(
    optimization_level: int = 2,
    backend: Any = None,
    *,
    stages: Collection[str] = STAGES,
    preserve: Literal["operator", "outcomes"] = "operator",
    budget: float = 0.0,
    effort: float = 1.0,
    cost: CostChoice | None = None,
    rules: RuleSet | Iterable[Rule] | None = None,
    time_limit: float | None = None,
    duration: float | None = None,
    verify: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    seeds: int = 1,
    progress: Callable[[float, int], None] | None = None,
    **qiskit_options: Any,
) -> StagedPassManager:
    """Qiskit's preset pass manager, with our stages in it.

    Args:
        optimization_level: As for Qiskit. Level 0 is Qiskit's alone.
        backend: As for Qiskit.
        stages: Which of `"init"`, `"routing"` and `"optimization"` are ours.
        preserve: `"outcomes"` keeps only the measured bits, or else the final state, of a run
            that starts at zero.
        budget: The infidelity that may be added to the whole circuit, where that saves more loss.
        effort: Multiplies the level's search.
        cost: What our stages lower; by default the estimated loss, if the target has calibrations.
        rules: Rules of your own.
        time_limit: Seconds for our searches. Qiskit's passes take more.
        duration: Seconds to spend, on ever more effort, for the best circuit found in them.
        verify: Whether to check the result, independently of the search.
        workers: How many threads to use.
        executor: Where to run the searches, in place of threads.
        seeds: How many searches to run side by side, for so many workers.
        progress: Called with the seconds so far and the fewest two-qubit gates so far.
        **qiskit_options: For `generate_preset_pass_manager`, such as `target` or `seed_transpiler`.
    """
    if isinstance(stages, str) or not set(stages) <= set(STAGES):
        raise ValueError(f"stages must be a list from {list(STAGES)}, not {stages!r}")
    _check_backend(backend)
    options = Options(
        preserve=preserve,
        budget=budget,
        effort=effort,
        cost=cost,
        rules=None if rules is None else as_rule_set(rules),
        time_limit=time_limit,
        progress=progress,
        verify=verify,
        workers=workers,
        executor=executor,
        seeds=seeds,
        duration=duration,
    )
    methods = {f"{stage}_method": "portmatch" for stage in stages} | qiskit_options
    manager = generate_preset_pass_manager(optimization_level, backend, **methods)
    for stage in our_stages_in(manager):
        stage.take_options(options)
    return manager


def our_stages_in(manager: StagedPassManager) -> list[Stage]:
    return [one for one in passes_in(manager) if isinstance(one, Stage)]


def _check_backend(backend: Any) -> None:
    if isinstance(backend, Target):
        raise TypeError("give a Target as target=..., not as the backend")
    if backend is not None and not isinstance(getattr(backend, "target", None), Target):
        raise TypeError(f"backend must be a backend object, such as FakeTorino(), not {backend!r}")
