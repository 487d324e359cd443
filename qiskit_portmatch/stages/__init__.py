"""The three stages. Private: `generate_pass_manager` is exported at the top."""

from qiskit_portmatch.stages._init import init_stage
from qiskit_portmatch.stages._pass_manager import generate_pass_manager, options_for
from qiskit_portmatch.stages._routing import routing_stage
from qiskit_portmatch.stages._stages import optimization_stage

__all__ = [
    "generate_pass_manager",
    "init_stage",
    "optimization_stage",
    "options_for",
    "routing_stage",
]
