"""Appends to a Pauli form what is not one of its gates: a matrix, or a rotation of any weight."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from qiskit.synthesis import OneQubitEulerDecomposer

from qiskit_portmatch.graph import AngleValue, PauliForm
from qiskit_portmatch.pauli._cliffords import controlled_kind
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS, Y, Z

_EULER = OneQubitEulerDecomposer("ZYZ")


def append_one_qubit(form: PauliForm, wire: int, matrix: Any) -> None:
    middle, last, first, phase = _EULER.angles_and_phase(matrix.astype(complex))
    for axis, angle in (Z, first), (Y, middle), (Z, last):
        form.append_unless_idle((ROTATION_KINDS[axis], (wire,), (angle,)))
    form.shift_phase(phase)


def append_rotation(form: PauliForm, axes: Mapping[int, int], angle: AngleValue) -> None:
    """exp(-i angle P / 2), by a ladder along the wires in their given order."""
    ladder = [(controlled_kind(axes[a], axes[b] % 3 + 1), (a, b)) for a, b in pairwise(axes)]
    *_, (last, axis) = axes.items()
    for gate in ladder:
        form.append(*gate)
    form.append(ROTATION_KINDS[axis], (last,), (angle,))
    for gate in reversed(ladder):
        form.append(*gate)
