"""How far the expansion of a state is off, in less time than Qiskit takes to make it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from typing import Any

import numpy as np
from qiskit import QiskitError, QuantumCircuit

_CONTROLLED_X = np.array([np.eye(2), [[0, 1], [1, 0]]])


def error_of_expansion(preparation: Any, amplitudes: Any) -> float:
    """In norm, with the phase; infinite if Qiskit cannot expand it. It keeps its definition."""
    width = preparation.num_qubits
    try:
        factors = list(_factors(preparation.definition, range(width), width))
    except (QiskitError, ValueError):  # as when a gate that it makes is not quite unitary
        return inf
    ends = np.eye(1, 2**width)[0], amplitudes
    start, goal = ends[::-1] if preparation.name.endswith("_dg") else ends
    state = start.reshape([2] * width).T
    for target, run in groupby(factors, key=lambda factor: factor[0]):
        matrices = _product([matrix for _, matrix in run]).squeeze(target)
        state = np.moveaxis(state, target, -1)[..., None]
        state = np.moveaxis((matrices @ state)[..., 0], -1, target)
    error = float(np.linalg.norm(state.T.ravel() - goal))
    return error if np.isfinite(error) else inf


def _factors(
    circuit: QuantumCircuit, wires: Sequence[int], width: int
) -> Iterator[tuple[int, Any]]:
    """Each gate's target, and its matrices there, with an axis for each qubit that may control."""
    number, flat = dict(zip(circuit.qubits, wires, strict=True)), [1] * width
    if circuit.global_phase:
        yield wires[0], np.exp(1j * circuit.global_phase) * np.eye(2).reshape([*flat, 2, 2])
    for step in circuit.data:
        on = [number[qubit] for qubit in step.qubits]
        if step.name == "cx":
            yield on[1], _CONTROLLED_X.reshape([*flat[: on[0]], 2, *flat[on[0] + 1 :], 2, 2])
        elif len(on) == 1 and (step.is_standard_gate() or step.name == "unitary"):
            yield on[0], step.matrix.reshape([*flat, 2, 2])
        else:
            yield from _factors(step.operation.definition, on, width)


def _product(matrices: Sequence[Any]) -> Any:
    """By halves: near gates of a multiplexer have few controls, so most products are small."""
    if len(matrices) == 1:
        return matrices[0]
    middle = len(matrices) // 2
    return _product(matrices[middle:]) @ _product(matrices[:middle])
