"""Matrices with a structure: tensor products, diagonals and permutations."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import pi
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_cnot_count_full_pmh

from qiskit_portmatch.pauli import members
from qiskit_portmatch.synthesis._factors import NEGLIGIBLE, factors_of
from qiskit_portmatch.synthesis._isometries import add_whole, qubits_for
from qiskit_portmatch.synthesis._small_gates import add_parity_rotations, walsh_transform

MOST_MATRIX_QUBITS = 10

_Flip = tuple[int, int, int]  # the controls and the state that they need, as bits; and the target


def structured(matrix: Any, is_late: Callable[[], bool]) -> QuantumCircuit | None:
    """None if it has no such structure, or is too wide."""
    width = qubits_for(len(matrix))
    if width > MOST_MATRIX_QUBITS:
        return None
    by_qubit = matrix.reshape([2] * 2 * width).T.transpose(
        [axis for q in range(width) for axis in (width + q, q)]
    )
    circuit, factors = QuantumCircuit(width), factors_of(by_qubit.reshape([4] * width))
    for qubits, factor in factors:
        size = 2 ** len(qubits)
        own = factor.reshape([2] * 2 * len(qubits)).T.transpose(
            [*range(1, 2 * len(qubits), 2), *range(0, 2 * len(qubits), 2)]
        )
        own = own.reshape(size, size) * size**0.5 / np.linalg.norm(own)
        if len(qubits) > 2 and (found := _monomial(own)) is not None:
            circuit.compose(found, qubits, inplace=True)
        elif len(factors) > 1:
            add_whole(circuit, qubits, own, is_late)
        else:
            return None
    return circuit


def for_any_matrix(matrix: Any) -> QuantumCircuit:
    matrix = np.asarray(matrix, complex)
    if (circuit := structured(matrix, lambda: False)) is None:
        circuit = QuantumCircuit(qubits_for(len(matrix)))
        add_whole(circuit, range(circuit.num_qubits), matrix, lambda: False)
    return circuit


def diagonal(entries: Any) -> QuantumCircuit:
    """As rotations about parities. Whole turns go first, so that low degrees stay low."""
    width, phases = qubits_for(len(entries)), np.angle(entries)
    for sign in -1, 1:  # to the terms of a polynomial in the bits, and back
        for bit in range(width):
            halves = phases.reshape(-1, 2, 2**bit)
            halves[:, 1] += sign * halves[:, 0]
        phases = (phases + 3) % (2 * pi) - 3 if sign < 0 else phases  # a half turn stays positive
    weights = walsh_transform(phases) / len(phases)
    circuit = QuantumCircuit(width, global_phase=weights[0])
    for top in range(width):
        add_parity_rotations(circuit, "z", -2 * weights[2**top : 2 ** (top + 1)], range(top), top)
    return circuit


def _monomial(matrix: Any) -> QuantumCircuit | None:
    """A diagonal and then a permutation, if that is likely to beat the generic method."""
    images, states = np.abs(matrix).argmax(0), np.arange(len(matrix))
    if np.abs(np.where(states[:, None] == images, 0, matrix)).max() > NEGLIGIBLE:
        return None
    circuit = diagonal(matrix[images, states])
    shifts = images[2 ** np.arange(circuit.num_qubits)] ^ images[0]
    bits = np.arange(circuit.num_qubits)
    linear = shifts >> bits[:, None] & 1
    if np.array_equal((states[:, None] >> bits & 1) @ linear.T % 2 @ 2**bits, images ^ images[0]):
        circuit.compose(synth_cnot_count_full_pmh(linear.astype(bool)), inplace=True)
        flips = [(0, 0, bit) for bit in members(int(images[0]))]
    else:
        flips = min([*_by_exchanges(images.tolist())], [*_by_rows(images)][::-1], key=_gates_in)
    narrow = circuit.num_nonlocal_gates()
    for controls, state, target in flips:
        on = sorted(members(controls))
        if on:
            circuit.mcx(
                on, target, ctrl_state=sum((state >> q & 1) << at for at, q in enumerate(on))
            )
        else:
            circuit.x(target)
    generic = (22 * len(matrix) ** 2 - 72 * len(matrix) + 80) / 48  # Qiskit's block ZXZ
    return circuit if narrow + _gates_in(flips) < generic else None


def _by_exchanges(images: list[int]) -> Iterator[_Flip]:
    """Of two basis states at a time, each by one gate with every control."""
    for state in range(len(images)):
        while (other := images[state]) != state:
            images[state], images[other] = images[other], other
            target, *rest = members(state ^ other)
            fan = [(1 << target, 1 << target, bit) for bit in rest]
            kept = other if state >> target & 1 else state
            yield from (*fan, (len(images) - 1 ^ 1 << target, kept, target), *fan[::-1])


def _by_rows(images: Any) -> Iterator[_Flip]:
    """Undoes it in rising order of the states (Miller, Maslov and Dueck, 2003)."""
    for state in range(len(images)):
        while (image := int(images[state])) != state:
            target = next(members(state & ~image or image ^ state))
            controls = image & ~(1 << target)
            for bit in sorted(members(controls)):  # no earlier state may meet them
                controls ^= (controls ^ 1 << bit >= state) << bit
            images = images ^ (images & controls == controls) << target
            yield controls, controls, target


def _gates_in(flips: list[_Flip]) -> int:
    counts = (controls.bit_count() for controls, _, _ in flips)
    return sum(count if count < 2 else min(2 ** (count + 1) - 2, 4 * count**2) for count in counts)
