"""The schedule of rewriters for one placed circuit. Private."""

from qiskit_portmatch.optimiser._pipeline import (
    REWRITERS,
    SWEEPS_BY_LEVEL,
    Pipeline,
    Settings,
    effort_of_level,
)
from qiskit_portmatch.optimiser._rule_search import rule_search, strategy_for

__all__ = [
    "REWRITERS",
    "SWEEPS_BY_LEVEL",
    "Pipeline",
    "Settings",
    "effort_of_level",
    "rule_search",
    "strategy_for",
]
