"""Takes the interactions out of two networks, so that the rotation of their modes can be compared.

An interaction is a sum of products of 1 and Z on its wires. So if two circuits are equal with a
turn about Z by any angle in each of those places, they are equal with the interactions. Angles in
general position show that.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator


def without_stops(
    old: QuantumCircuit, new: QuantumCircuit, stops: Sequence[Any]
) -> tuple[QuantumCircuit, QuantumCircuit, float]:
    """With how far the stops are from being diagonal and alike."""
    if not stops:
        return old, new, 0.0
    random, misfit, olds, news = np.random.default_rng(0), 0.0, [], []
    for stop in stops:
        first, second = _matrix(old, stop.old, stop.places), _matrix(new, stop.new, stop.places)
        seen = np.kron(*stop.after[::-1]).conj().T @ first @ np.kron(*stop.before[::-1])
        diagonal = np.diag(second.diagonal())
        phase = np.exp(1j * np.angle(np.vdot(diagonal, seen)))
        misfit += np.linalg.norm(second - diagonal, 2) + np.linalg.norm(seen - phase * diagonal, 2)
        turns = [np.diag([1, np.exp(1j * angle)]) for angle in random.uniform(1, 2, 2)]
        sides = zip(stop.after, turns, stop.before, strict=True)
        olds.append((stop.old, stop.places, [a @ turn @ b.conj().T for a, turn, b in sides]))
        news.append((stop.new, stop.places, turns))
    return _replaced(old, olds), _replaced(new, news), float(misfit)


def _matrix(circuit: QuantumCircuit, steps: range, places: Sequence[int]) -> Any:
    part = QuantumCircuit(2)
    for step in circuit.data[steps.start : steps.stop]:
        part.append(step.operation, [places.index(circuit.find_bit(q).index) for q in step.qubits])
    return Operator(part).data


def _replaced(
    circuit: QuantumCircuit, holes: Sequence[tuple[range, Sequence[int], Sequence[Any]]]
) -> QuantumCircuit:
    out, done = circuit.copy_empty_like(), 0
    for steps, places, matrices in [*holes, (range(len(circuit), len(circuit)), (), ())]:
        for step in circuit.data[done : steps.start]:
            out.append(step)
        for place, matrix in zip(places, matrices, strict=True):
            out.unitary(matrix, [place])
        done = steps.stop
    return out
