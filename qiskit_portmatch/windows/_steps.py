"""A window's gates as *steps* on three qubits: their tableau, their phase and their pulses."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from qiskit_portmatch.pauli import clifford_group

if not cython.compiled:
    from qiskit_portmatch._native import Vec, atan2, load, whole
    from qiskit_portmatch._structs import Step
    from qiskit_portmatch.graph._angles import PI
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.pauli._cliffords import (
        AXIS,
        CLASSES,
        ELEMENTS,
        MINUS,
        X,
        Z,
        element_taking,
        pushed,
    )
    from qiskit_portmatch.windows._frames import PAULIS

    PRODUCT_SIGNS, ENTRIES = Vec[int](), Vec[float]()


def _product_signs() -> Any:
    """For two Paulis that commute, PAULIS if their product has a minus sign and else 0."""
    single = clifford_group.PAULIS
    quarters = clifford_group.elements_of(single[:, None] @ single) // (2 * CLASSES)
    digits = [np.arange(PAULIS) >> 2 * qubit & 3 for qubit in range(3)]
    return (np.sum([quarters[axes[:, None], axes] for axes in digits], 0) % 4 // 2 * PAULIS).ravel()


def _matrix_entries() -> list[float]:
    """The matrices of the Cliffords, then the projector onto -1 for each signed axis."""
    signed = np.concatenate([clifford_group.PAULIS, -clifford_group.PAULIS])
    matrices = np.concatenate([clifford_group.MATRICES, (np.eye(2) - signed) / 2])
    return matrices.ravel().view(float).tolist()


load(PRODUCT_SIGNS, _product_signs())
for _entry in _matrix_entries():
    ENTRIES.push_back(_entry)


def clifford_step(qubit: int, element: int) -> Step:
    return Step(qubit, 0, NONE, 0, element, NONE)


def controlled_step(qubit: int, axis: int, other_qubit: int, other_axis: int) -> Step:
    return Step(qubit, axis, other_qubit, other_axis, NONE, NONE)


def demand_step(qubit: int, axis: int, demand: int) -> Step:
    return Step(qubit, axis, NONE, 0, NONE, demand)


class Tableau:
    """K P K† for a Clifford K and each one-qubit Pauli P: a Pauli, plus PAULIS if negative."""

    images: list[int]

    def reset(self) -> None:
        for qubit in range(3):
            for axis in range(MINUS):
                self.images[qubit * MINUS + axis] = axis << 2 * qubit

    def image(self, qubit: int, axis: int) -> int:
        return self.images[qubit * MINUS + (axis & AXIS)] ^ (PAULIS if axis & MINUS else 0)

    def axis_for(self, qubit: int, pauli: int) -> int:
        """The signed axis of a qubit whose image is a Pauli that the qubit offers."""
        for axis in range(1, 2 * MINUS):
            if self.image(qubit, axis) == pauli:
                return axis
        return NONE

    def prepend_clifford(self, qubit: int, element: int) -> None:
        images: Any
        for axis in range(1, MINUS):
            images[axis] = self.image(qubit, pushed(element, axis))
        for axis in range(1, MINUS):
            self.images[qubit * MINUS + axis] = images[axis]

    def prepend_controlled(self, step: Step) -> None:
        self.multiply_others(step.qubit, step.axis, self.image(step.other_qubit, step.other_axis))
        self.multiply_others(step.other_qubit, step.other_axis, self.image(step.qubit, step.axis))

    def multiply_others(self, qubit: int, kept_axis: int, factor: int) -> None:
        for axis in range(1, MINUS):
            if axis != kept_axis & AXIS:
                image = self.images[qubit * MINUS + axis]
                sign = PRODUCT_SIGNS[image % PAULIS * PAULIS + factor % PAULIS]
                self.images[qubit * MINUS + axis] = image ^ factor ^ sign

    def local_element(self, qubit: int) -> int:
        """What K does to a qubit, once it entangles nothing."""
        x_axis, z_axis = self.axis_for(qubit, X << 2 * qubit), self.axis_for(qubit, Z << 2 * qubit)
        return element_taking(x_axis, X, z_axis, Z)


def phase_between(old: Vec[Step], new: Vec[Step]) -> float:
    """The phase of the old steps over the new, whose Clifford parts are equal up to it."""
    left: Any
    right: Any
    first_column(old, left)
    first_column(new, right)
    real = imaginary = 0.0
    for i in range(0, 16, 2):
        real += left[i] * right[i] + left[i + 1] * right[i + 1]
        imaginary += left[i + 1] * right[i] - left[i] * right[i + 1]
    return whole(atan2(imaginary, real) * 4 / PI) * PI / 4


def first_column(steps: Vec[Step], state: Any) -> None:
    """Applies the Clifford steps to |000>. Real and imaginary parts alternate."""
    part: Any
    for i in range(16):
        state[i] = 1.0 if i == 0 else 0.0
    for step in steps:
        if step.element != NONE:
            apply(state, step.qubit, step.element)
        elif step.other_qubit != NONE:
            for i in range(16):
                part[i] = state[i]
            apply(part, step.qubit, ELEMENTS + step.axis)
            apply(part, step.other_qubit, ELEMENTS + step.other_axis)
            for i in range(16):
                state[i] -= 2 * part[i]


def apply(state: Any, qubit: int, matrix: int) -> None:
    for low in range(0, 16, 2):
        high = low | 2 << qubit
        if high != low:
            a, b, c, d = state[low], state[low + 1], state[high], state[high + 1]
            for row in range(2):
                m, out = 8 * matrix + 4 * row, high if row else low
                e, f, g, h = ENTRIES[m], ENTRIES[m + 1], ENTRIES[m + 2], ENTRIES[m + 3]
                state[out] = e * a - f * b + g * c - h * d
                state[out + 1] = e * b + f * a + g * d + h * c


def count_pulses(steps: Vec[Step], before: Any, after: Any) -> int:
    """How often a wire changes its axis, from the axes in use before the steps to those after."""
    axes: Any
    pulses = 0
    for qubit in range(3):
        axes[qubit] = before[qubit]
    for step in steps:
        if step.element != NONE:
            axes[step.qubit] = pushed(step.element, axes[step.qubit]) & AXIS
            continue
        pulses += 0 if axes[step.qubit] == step.axis & AXIS else 1
        axes[step.qubit] = step.axis & AXIS
        if step.other_qubit != NONE:
            pulses += 0 if axes[step.other_qubit] == step.other_axis & AXIS else 1
            axes[step.other_qubit] = step.other_axis & AXIS
    for qubit in range(3):
        pulses += 0 if axes[qubit] == after[qubit] else 1
    return pulses
