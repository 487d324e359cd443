"""Splits a state or a matrix into independent factors, on any sets of its qubits."""

from __future__ import annotations

from typing import Any

import numpy as np

NEGLIGIBLE = 1e-10  # of a norm


def factors_of(tensor: Any) -> list[tuple[list[int], Any]]:
    """Each with its axes. All but the last have norm 1."""
    axes, factors, random = list(range(tensor.ndim)), [], np.random.default_rng(0)
    while len(axes) > 1:
        probes = random.normal(size=(len(axes), len(tensor), 2)) @ [1, 1j]
        own = [0, *(at for at in range(1, len(axes)) if _is_tied(tensor, at, probes))]
        rest = [at for at in range(len(axes)) if at not in own]
        if not rest:
            break
        flat = tensor.transpose(own + rest).reshape(len(tensor) ** len(own), -1)
        left, values, right = np.linalg.svd(flat, full_matrices=False)
        if np.linalg.norm(values[1:]) > NEGLIGIBLE * values[0]:
            break
        factors.append(([axes[at] for at in own], left[:, 0].reshape(tensor.shape[: len(own)])))
        tensor, axes = (
            values[0] * right[0].reshape(tensor.shape[: len(rest)]),
            [axes[at] for at in rest],
        )
    return [*factors, (axes, tensor)]


def _is_tied(tensor: Any, other: int, probes: Any) -> bool:
    """To the first. Two axes of one factor stay entangled when the rest are projected at random."""
    for axis in reversed(range(1, tensor.ndim)):
        if axis != other:
            tensor = np.tensordot(tensor, probes[axis], (axis, 0))
    values = np.linalg.svd(tensor, compute_uv=False)
    return bool(values[1] > NEGLIGIBLE * values[0])
