"""The adapter to Qiskit: our three stages. `generate_pass_manager` is public."""

from qiskit_portmatch.stages._orientation import needs_orientation
from qiskit_portmatch.stages._pass_manager import generate_pass_manager, our_stage, our_stages_in
from qiskit_portmatch.stages._stage import DEPENDS_ON_TERMS_KEY

__all__ = [
    "DEPENDS_ON_TERMS_KEY",
    "generate_pass_manager",
    "needs_orientation",
    "our_stage",
    "our_stages_in",
]
