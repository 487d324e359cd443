"""The 192 one-qubit Cliffords with their phases, as matrices and tables.

Element e is the representative e % 24 times exp(iπ/4 (e // 24)). The first four representatives
are I, X, Z and Y, so that a Pauli's number is its axis.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from qiskit_portmatch.graph.gate_kinds import KIND

X, Z, Y = 1, 2, 3
MINUS = 4  # added to an axis that is negative
CLASSES = 24
PHASES = 8
ROTATION_KINDS = {X: KIND["rx"], Y: KIND["ry"], Z: KIND["rz"]}
PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])
_HADAMARD = (PAULIS[1] + PAULIS[2]) / np.sqrt(2)
_S = np.diag([1, 1j])
_AXIS_ORDERS = (
    PAULIS[0],
    _HADAMARD,
    _S,
    _HADAMARD @ _S,
    _S @ _HADAMARD,
    _HADAMARD @ _S @ _HADAMARD,
)
REPRESENTATIVES = np.array([order @ pauli for order in _AXIS_ORDERS for pauli in PAULIS])
MATRICES = np.concatenate([REPRESENTATIVES * np.exp(0.25j * np.pi * k) for k in range(PHASES)])


def elements_of(matrices: Any) -> Any:
    """The element that each matrix is, or -1."""
    overlaps = np.einsum("cij,...ij->...c", REPRESENTATIVES.conj(), matrices) / 2
    classes = np.abs(overlaps).argmax(axis=-1)
    overlap = np.take_along_axis(overlaps, classes[..., None], -1)[..., 0]
    elements = classes + CLASSES * (np.round(np.angle(overlap) * 4 / np.pi).astype(int) % PHASES)
    is_exact = np.abs(MATRICES[elements] - matrices).max(axis=(-1, -2)) < 1e-12
    return np.where(is_exact, elements, -1)


def product_table() -> Any:
    classes, phases = np.arange(CLASSES * PHASES) % CLASSES, np.arange(CLASSES * PHASES) // CLASSES
    products = elements_of(REPRESENTATIVES[:, None] @ REPRESENTATIVES)[classes][:, classes]
    return (products + CLASSES * (phases[:, None] + phases)) % (CLASSES * PHASES)


def inverse_table() -> Any:
    return elements_of(MATRICES.conj().transpose(0, 2, 1))


def image_table() -> Any:
    """C P C† by class of C and signed axis of P: the axis, plus 4 if it is negative."""
    signed = np.concatenate([PAULIS, -PAULIS])
    inverses = REPRESENTATIVES.conj().transpose(0, 2, 1)
    images = elements_of(REPRESENTATIVES[:, None] @ signed @ inverses[:, None])
    return images % CLASSES + images // CLASSES


def quarter_turn_table() -> Any:
    """The rotation by axis and number of quarter turns, of which eight make the identity."""
    halves = np.arange(8)[:, None, None] * np.pi / 4
    return elements_of(np.cos(halves) * PAULIS[0] - 1j * np.sin(halves) * PAULIS[:, None])
