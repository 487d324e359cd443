"""The user's options, which travel as one object."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from qiskit_portmatch._contract import Readout, Term
from qiskit_portmatch.costs import CostChoice, check_cost
from qiskit_portmatch.rules import RuleSet
from qiskit_portmatch.search import Run, Workers

REWRITERS = ("merging", "rowcol", "windows", "rules")
USUAL_SWEEPS = 6.0  # each of which is one attempt at a rewrite for each gate
VERIFICATION_SHARE = 0.3  # of a time limit


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    """Checked when made. `generate_pass_manager` and the passes say what each means."""

    effort: float = 1.0
    cost: CostChoice | None = None
    rules: RuleSet | None = None  # the user's, besides the shipped ones
    rewriters: tuple[str, ...] = REWRITERS
    seed: int | None = 0
    time_limit: float | None = None
    progress: Callable[[float, int], None] | None = None
    verify: bool = False
    workers: int | None = None
    executor: Executor | None = None
    seeds: int = 1
    duration: float | None = None
    preserve: str = "operator"
    budget: float = 0.0
    terms: tuple[Term, ...] | None = None  # of the observables that are read
    home: frozenset[int] | None = None  # the qubits of the rest of its job
    extract: bool = True  # for ablation
    uses_frames: bool = True  # likewise

    def __post_init__(self) -> None:
        check_amount("effort", self.effort)
        check_amount("time_limit", self.time_limit)
        check_amount("duration", self.duration)
        check_contract(self.preserve, self.budget)
        _check_count("seeds", self.seeds)
        _check_count("workers", 1 if self.workers is None else self.workers)
        if self.cost is not None:
            check_cost(self.cost)
        if isinstance(self.cost, Mapping):
            object.__setattr__(self, "cost", dict(self.cost))
        if not set(self.rewriters) <= set(REWRITERS):
            raise ValueError(f"rewriters must be among {list(REWRITERS)}, not {self.rewriters!r}")
        if not (self.seed is None or isinstance(self.seed, Integral)):
            raise TypeError(f"seed must be a whole number or None, not {self.seed!r}")
        if self.progress is not None and not callable(self.progress):
            raise TypeError(f"progress must be a function, not {self.progress!r}")
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise TypeError(
                "executor must be an Executor, such as client.get_executor(), "
                f"not {self.executor!r}"
            )

    def __getstate__(self) -> dict[str, Any]:
        """An executor cannot follow a pass to another process, which then searches by itself."""
        return {**vars(self), "executor": None}

    @property
    def sweeps(self) -> float:
        return self.effort * USUAL_SWEEPS

    def readout(self, ends: Sequence[int]) -> Readout:
        """Args: ends: Of the input's qubits, without the ancillas."""
        if self.terms is None:
            return Readout(frozenset(ends))
        return Readout(frozenset(ends[qubit] for term in self.terms for qubit in term), True)

    def new_run(self) -> Run:
        seed = secrets.randbits(63) if self.seed is None else int(self.seed)
        workers = Workers(self.workers, self.executor)
        run = Run(seed, self.time_limit, self.progress, workers, self.seeds)
        run.reserve(VERIFICATION_SHARE * (self.time_limit or 0) * self.verify)
        return run


def check_contract(preserve: Any, budget: Any) -> None:
    if preserve not in ("operator", "outcomes"):
        raise ValueError(f"preserve must be 'operator' or 'outcomes', not {preserve!r}")
    if not (isinstance(budget, Real) and 0 <= float(budget) <= 1):
        raise ValueError(f"budget must be an infidelity from 0 to 1, not {budget!r}")


def check_amount(name: str, value: Any) -> None:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < float("inf")):
        raise ValueError(f"{name} must be a finite number that is not negative, not {value!r}")


def _check_count(name: str, value: Any) -> None:
    if not (isinstance(value, Integral) and int(value) > 0):
        raise ValueError(f"{name} must be a whole number from 1 up, not {value!r}")
