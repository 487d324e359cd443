"""The three transpiler stages, which adapt the search to Qiskit, and the ways in."""

from qiskit_portmatch.stages._pass_manager import generate_pass_manager, our_stage
from qiskit_portmatch.stages._pubs import CompiledPubs, compile_pubs

__all__ = ["CompiledPubs", "compile_pubs", "generate_pass_manager", "our_stage"]
