"""Makes circuits of states, matrices and other things that are given whole. Private."""

from qiskit_portmatch.synthesis._stabilizer_states import append_stabilizer_state

__all__ = ["append_stabilizer_state"]
