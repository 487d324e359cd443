"""The three stages. Private: `generate_pass_manager` is exported at the top."""

from qiskit_portmatch.stages._pass_manager import generate_pass_manager, our_stage

__all__ = ["generate_pass_manager", "our_stage"]
