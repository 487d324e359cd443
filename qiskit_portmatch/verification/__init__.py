"""Checks results, with none of the search's own algebra. `verify` is public."""

from qiskit_portmatch.verification._any_circuits import verify
from qiskit_portmatch.verification._outcomes import terms_of
from qiskit_portmatch.verification._verdicts import UNCHANGED, Verification, together
from qiskit_portmatch.verification.claims._compression import verify_start
from qiskit_portmatch.verification.claims._expansion import with_expansion
from qiskit_portmatch.verification.claims._own_results import (
    verify_equal,
    verify_finish,
    verify_moved,
)
from qiskit_portmatch.verification.claims._syntheses import (
    Claim,
    verify_gate,
    verify_pieces,
    verify_state,
    verify_terms,
)
from qiskit_portmatch.verification.claims._trimming import verify_approximation, verify_trimmed
from qiskit_portmatch.verification.methods._outcome_simulation import MOST_SIMULATED_QUBITS

__all__ = [
    "MOST_SIMULATED_QUBITS",
    "UNCHANGED",
    "Claim",
    "Verification",
    "terms_of",
    "together",
    "verify",
    "verify_approximation",
    "verify_equal",
    "verify_finish",
    "verify_gate",
    "verify_moved",
    "verify_pieces",
    "verify_start",
    "verify_state",
    "verify_terms",
    "verify_trimmed",
    "with_expansion",
]
