"""The one search: a scheduler over independent steps, its priors, and the levels. Private."""

from qiskit_portmatch.portfolio._bodies import with_bodies_optimised
from qiskit_portmatch.portfolio._levels import LEVEL_EFFORTS
from qiskit_portmatch.portfolio._portfolio import Finish, Outcome, Problem, Tier, solved
from qiskit_portmatch.portfolio._proof import verify_lineage

__all__ = [
    "LEVEL_EFFORTS",
    "Finish",
    "Outcome",
    "Problem",
    "Tier",
    "solved",
    "verify_lineage",
    "with_bodies_optimised",
]
