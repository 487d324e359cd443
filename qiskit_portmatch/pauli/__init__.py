"""Cliffords, tableaux and rotation merging. Private.

They work on the *Pauli form* of a circuit, which has three sorts of gate: one-qubit Cliffords,
rotations about X, Y or Z by any angle, and the gates C(P, Q), which apply the Pauli Q to one qubit
where the Pauli P of the other is -1. So CX is C(Z, X) and CZ is C(Z, Z).
"""

from qiskit_portmatch.pauli._block_matrices import block_matrices
from qiskit_portmatch.pauli._clashes import PauliList
from qiskit_portmatch.pauli._cliffords import axis_of, controlled_kind, inverse, pushed, times
from qiskit_portmatch.pauli._frame import Frame, Pauli, members
from qiskit_portmatch.pauli._merging import merge_rotations
from qiskit_portmatch.pauli._rotations import Rotations
from qiskit_portmatch.pauli._rzz import with_rzz
from qiskit_portmatch.pauli._segments import (
    PAULI_KINDS,
    block_sizes,
    final_operations,
    segments_of,
    unplaced_rotations,
)
from qiskit_portmatch.pauli._straighten import straightened
from qiskit_portmatch.pauli._two_qubit import (
    BOTH,
    FULL_BLOCK,
    SWAP,
    Block,
    angle_of,
    block_of,
    controlled_matrix,
    local_parts,
)
from qiskit_portmatch.pauli._writing import append_one_qubit, append_rotation

__all__ = [
    "BOTH",
    "FULL_BLOCK",
    "PAULI_KINDS",
    "SWAP",
    "Block",
    "Frame",
    "Pauli",
    "PauliList",
    "Rotations",
    "angle_of",
    "append_one_qubit",
    "append_rotation",
    "axis_of",
    "block_matrices",
    "block_of",
    "block_sizes",
    "controlled_kind",
    "controlled_matrix",
    "final_operations",
    "inverse",
    "local_parts",
    "members",
    "merge_rotations",
    "pushed",
    "segments_of",
    "straightened",
    "times",
    "unplaced_rotations",
    "with_rzz",
]
