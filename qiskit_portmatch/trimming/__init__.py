"""Leaves out what the contract does not ask for: by the readout, the start or a budget. Private."""

from qiskit_portmatch.trimming._budget import Approximation, approximated
from qiskit_portmatch.trimming._closing_clifford import Unclosed, unclosed
from qiskit_portmatch.trimming._cone import paulis_of, within_the_cone
from qiskit_portmatch.trimming._lightening import lightened
from qiskit_portmatch.trimming._stabilizers import from_zero
from qiskit_portmatch.trimming._states import regrown
from qiskit_portmatch.trimming._trees import TreePrices
from qiskit_portmatch.trimming._unentangled import with_unentangled_blocks

__all__ = [
    "Approximation",
    "TreePrices",
    "Unclosed",
    "approximated",
    "from_zero",
    "lightened",
    "paulis_of",
    "regrown",
    "unclosed",
    "with_unentangled_blocks",
    "within_the_cone",
]
