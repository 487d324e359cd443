"""Leaves out what the contract does not ask for: by the readout, the start or a budget. Private."""

from qiskit_portmatch.trimming._budget import Approximation, approximated
from qiskit_portmatch.trimming._cone import AXES, within_the_cone
from qiskit_portmatch.trimming._stabilizers import from_zero
from qiskit_portmatch.trimming._states import regrown

__all__ = ["AXES", "Approximation", "approximated", "from_zero", "regrown", "within_the_cone"]
