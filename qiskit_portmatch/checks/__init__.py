"""Finds the gates that are there to see errors, and keeps every search off them. Private."""

from qiskit_portmatch.checks._fences import fenced, without_fences
from qiskit_portmatch.checks._finding import checks_in, entangled_measurements
from qiskit_portmatch.checks._zeros import Zeros, usable_zeros

__all__ = [
    "Zeros",
    "checks_in",
    "entangled_measurements",
    "fenced",
    "usable_zeros",
    "without_fences",
]
