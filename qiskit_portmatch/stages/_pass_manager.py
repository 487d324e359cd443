"""One call for a preset pass manager with our stages and our options."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Executor
from contextvars import ContextVar
from typing import Any

from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager

from qiskit_portmatch.passes import check_amount
from qiskit_portmatch.rules import Rule, RuleSet
from qiskit_portmatch.search import Cost, check_cost

STAGES = ("init", "routing", "optimization")
EARLY_SHARE = 0.2  # of the time limit, for each stage before the optimisation
# Qiskit gives a stage plugin no options, so `generate_pass_manager` leaves them here, by stage.
_OPTIONS: ContextVar[dict[str, dict[str, Any]]] = ContextVar("portmatch_options")


def options_for(stage: str) -> dict[str, Any]:
    return _OPTIONS.get({}).get(stage, {})


def generate_pass_manager(
    optimization_level: int = 2,
    backend: Any = None,
    *,
    stages: Collection[str] = STAGES,
    effort: float = 1.0,
    cost: Cost | None = None,
    rules: RuleSet | Iterable[Rule] | None = None,
    time_limit: float | None = None,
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
        effort: Multiplies the level's search in the optimisation stage.
        cost: What the optimisation stage lowers.
        rules: Rules of your own, for the optimisation stage.
        time_limit: Seconds for our searches, shared among our stages. Qiskit's passes take more.
        verify: Whether each of our stages checks its own rewriting. Qiskit's passes go unchecked.
        workers: How many threads the optimisation stage uses.
        executor: Where it runs its searches.
        seeds: From how many seeds it searches at once.
        progress: Called with the seconds so far and the number of two-qubit gates.
        **qiskit_options: For `generate_preset_pass_manager`, such as `target` or `seed_transpiler`.
    """
    if isinstance(stages, str) or not set(stages) <= set(STAGES):
        raise ValueError(f"stages must be a list from {list(STAGES)}, not {stages!r}")
    check_amount("time_limit", time_limit)
    check_amount("effort", effort)
    check_cost("two_qubit" if cost is None else cost)
    methods = {f"{stage}_method": "portmatch" for stage in stages} | qiskit_options
    early = [stage for stage in STAGES[:2] if methods.get(f"{stage}_method") == "portmatch"]
    shares = {**dict.fromkeys(early, EARLY_SHARE), "optimization": 1 - EARLY_SHARE * len(early)}
    options: dict[str, dict[str, Any]] = {
        stage: {"time_limit": time_limit and share * time_limit, "verify": verify}
        for stage, share in shares.items()
    }
    options["optimization"].update(effort=effort, cost=cost, rules=rules)
    options["optimization"].update(
        workers=workers, executor=executor, seeds=seeds, progress=progress
    )
    token = _OPTIONS.set(options)
    try:
        return generate_preset_pass_manager(optimization_level, backend, **methods)
    finally:
        _OPTIONS.reset(token)
