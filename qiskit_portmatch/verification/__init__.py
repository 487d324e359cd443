"""Checks results, with none of the search's own algebra. `verify` is public."""

from qiskit_portmatch.verification._any_circuits import verify
from qiskit_portmatch.verification._expansion import with_expansion
from qiskit_portmatch.verification._own_results import verify_equal, verify_moved
from qiskit_portmatch.verification._verdicts import UNCHANGED, Verification, together

__all__ = [
    "UNCHANGED",
    "Verification",
    "together",
    "verify",
    "verify_equal",
    "verify_moved",
    "with_expansion",
]
