"""Checks results, with none of the search's own algebra. Private."""

from qiskit_portmatch.verification._verification import verify_equal, verify_moved

__all__ = ["verify_equal", "verify_moved"]
