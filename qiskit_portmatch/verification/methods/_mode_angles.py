"""The largest angle between the outputs of two networks of matchgates, over the allowed inputs.

A network is given by the covariance that its known inputs make, and the images of the other modes.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import schur

SLACK = 2.0  # where some inputs are known, the bound is within this factor of a small true angle


class AngleRange(NamedTuple):
    least: float
    most: float


def worst_angle(first: tuple[Any, Any], second: tuple[Any, Any]) -> AngleRange:
    """Its sine squared is the infidelity."""
    (covariance, free), (other_covariance, other_free) = first, second
    if not free.size:
        sines = np.linalg.svd((covariance - other_covariance) / 2, compute_uv=False)
        infidelity = -np.expm1(np.log1p(-np.minimum(sines**2, 1 - 1e-16)).sum() / 4)
        return AngleRange(angle := float(np.arcsin(infidelity**0.5)), angle)
    known = (len(free) - free.shape[1]) // 2
    own, others = (np.linalg.eigh(1j * one)[1][:, :known] for one in (covariance, other_covariance))
    left, _, right = np.linalg.svd(own.conj().T @ others)
    rotations = [
        np.hstack([2**0.5 * modes.real, 2**0.5 * modes.imag, rest])
        for modes, rest in ((own @ left @ right, free), (others, other_free))
    ]
    diagonal, basis = schur(rotations[1].T @ rotations[0], "complex")
    turns = np.angle(diagonal.diagonal())
    if np.abs(turns).max() > 3:  # near a half turn there may be no real logarithm
        return AngleRange(0.0 if known else np.pi / 2, np.pi / 2)
    generator = (basis * 1j * turns @ basis.conj().T).real
    xs, ys, unknown = slice(known), slice(known, 2 * known), slice(2 * known, None)
    # The spread of the generator on a state bounds how far that turns. Its parts are orthogonal:
    # they excite no known mode, one, or two.
    variance = (np.linalg.norm(generator[unknown, unknown], "nuc") / 4) ** 2
    variance += np.linalg.norm(generator[: 2 * known, unknown]) ** 2 / 2
    for pairing in generator[xs, xs] - generator[ys, ys], generator[xs, ys] + generator[ys, xs]:
        variance += np.linalg.norm(pairing) ** 2 / 8
    most = float(min(variance**0.5, np.pi / 2))
    return AngleRange(most / SLACK if known else most, most)
