"""Foresees which two-qubit blocks Qiskit's resynthesis would round, even if asked to be exact.

It takes a block for a simpler one if their Weyl coordinates are within about 5e-5. In the magic
basis, a simpler block has two eigenvalues that are equal, or whose product is real.
"""

from __future__ import annotations

import numpy as np

from qiskit_portmatch.device._lifting import controlled_origins, lifted
from qiskit_portmatch.graph import NativeTape
from qiskit_portmatch.pauli import block_matrices, straightened

LEAST_GAP, MOST_GAP = 1e-9, 4e-4  # of eigenvalues, which move four times as far as coordinates
_FLIP = np.fliplr(np.diag([-1, 1, 1, -1]))  # Y on both qubits


def gates_at_risk_of_rounding(tape: NativeTape) -> set[int]:
    """Those of each block that is nearly, but not quite, a simpler one."""
    matrices, owners = block_matrices(straightened(lifted(tape), cancels_twins=False))
    numbers = np.flatnonzero(np.bincount(owners, minlength=len(matrices)) > 1)
    known: dict[bytes, int] = {}  # steps repeat their blocks
    twins = [known.setdefault(matrices[number].tobytes(), int(number)) for number in numbers]
    own = matrices[list(known.values())]
    values = np.linalg.eigvals(own @ _FLIP @ own.transpose(0, 2, 1) @ _FLIP)
    values /= np.sqrt(np.linalg.det(own))[:, None]
    first, second = (values[:, side] for side in np.triu_indices(4, 1))
    gaps = np.abs(np.hstack([first - second, (first * second).imag]))
    is_near = ((gaps > LEAST_GAP) & (gaps < MOST_GAP)).any(axis=1)
    if not is_near.any():
        return set()
    near = numbers[np.isin(twins, np.array([*known.values()])[is_near])]
    return {*np.array(controlled_origins(tape))[np.isin(owners, near)].tolist()}
