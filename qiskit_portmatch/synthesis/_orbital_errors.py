"""The most infidelity that a unitary of the modes has, where it should have done nothing."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import polar, schur


def worst_infidelity(rest: Any, fillings: Any) -> float:
    """Exact if all fillings are known or none is, and else an upper bound.

    Args:
        fillings: Of each mode: 1 or -1 if it is sure, and 0 if it may hold anything.
    """
    empty, full, unknown = (np.flatnonzero(fillings == value) for value in (1, -1, 0))
    if not len(unknown):
        leaks = np.linalg.svd(rest[np.ix_(empty, full)], compute_uv=False) ** 2
        return float(-np.expm1(np.log1p(-np.minimum(leaks, 1 - 1e-16)).sum()))
    rest = rest.copy()
    for alike in (own for own in (empty, full) if len(own)):  # their mixing is only a phase
        rest[:, alike] = rest[:, alike] @ polar(rest[np.ix_(alike, alike)])[0].conj().T
    diagonal, basis = schur(rest, "complex")
    generator = basis * np.angle(diagonal.diagonal()) @ basis.conj().T
    # A state turns by at most the spread of the generator on it (Mandelstam and Tamm). Among
    # unknown modes the angles may all add in step; each leak leads to an orthogonal state.
    variance = (np.abs(np.linalg.eigvalsh(generator[np.ix_(unknown, unknown)])).sum() / 2) ** 2
    variance += np.linalg.norm(generator[fillings[:, None] < fillings]) ** 2
    return float(np.sin(min(variance**0.5, np.pi / 2)) ** 2)
