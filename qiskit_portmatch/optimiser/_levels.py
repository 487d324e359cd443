"""What each optimisation level spends. A *sweep* is one attempt at a rewrite for each gate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Spending:
    # Whether what is unlikely to win is left out. That is judged by two-qubit gates.
    skips_unlikely: bool
    sweeps: float  # of a finalist
    sweeps_factor_without_a_map: float  # it has the time that routings would have taken
    first_round_sweeps: float
    race_margin: float  # over the best forecast, to stay in the race
    finalists: int
    rewrites_on_every_pair: bool  # before Sabre routes
    unroutes_beside_the_source: bool
    router_trials: int
    router_work: float  # for each trial and each two-qubit gate to beat; 1e8 take about a second
    router_cutoff: float  # over the best forecast, where a trial gives up
    swap_router_work: float  # for each trial and each block
    annealing_steps: int  # for each qubit
    relocation_width: int  # of the beam that looks for better qubits
    sabre_trials: int
    sabre_runs: int
    sabre_cutoff: float  # of Qiskit's routing over the best forecast, where Sabre is skipped
    rowcol_effort: float
    # By the width of numerical windows: the failures after which only sure gains are tried.
    window_failures: Mapping[int, float] = field(default_factory=dict)


LEVELS = {
    1: Spending(
        skips_unlikely=True,
        sweeps=0.4,
        sweeps_factor_without_a_map=2.5,
        first_round_sweeps=0.12,
        race_margin=0.0,
        finalists=1,
        rewrites_on_every_pair=False,
        unroutes_beside_the_source=False,
        router_trials=2,
        router_work=80,
        router_cutoff=1.2,
        swap_router_work=2000,
        annealing_steps=200,
        relocation_width=40,
        sabre_trials=2,
        sabre_runs=1,
        sabre_cutoff=0.0,
        rowcol_effort=0.05,
    ),
    2: Spending(
        skips_unlikely=True,
        sweeps=6.0,
        sweeps_factor_without_a_map=2.5,
        first_round_sweeps=0.8,
        race_margin=1.05,
        finalists=1,
        rewrites_on_every_pair=True,
        unroutes_beside_the_source=False,
        router_trials=2,
        router_work=2000,
        router_cutoff=1.5,
        swap_router_work=50_000,
        annealing_steps=2500,
        relocation_width=300,
        sabre_trials=4,
        sabre_runs=1,
        sabre_cutoff=1.25,
        rowcol_effort=0.1,
    ),
    3: Spending(
        skips_unlikely=True,
        sweeps=70.0,
        sweeps_factor_without_a_map=5.0,
        first_round_sweeps=1.5,
        race_margin=1.25,
        finalists=2,
        rewrites_on_every_pair=True,
        unroutes_beside_the_source=True,
        router_trials=4,
        router_work=20_000,
        router_cutoff=1.5,
        swap_router_work=1_000_000,
        annealing_steps=12_000,
        relocation_width=3000,
        sabre_trials=16,
        sabre_runs=2,
        sabre_cutoff=1.5,
        rowcol_effort=1.0,
        window_failures={3: 3, 4: 0},
    ),
}
