"""Runs both sides on one random state. Operators that agree on it are equal, almost surely."""

from __future__ import annotations

from cmath import exp
from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from qiskit_portmatch.verification._angles import at_random
from qiskit_portmatch.verification._sides import STANDARD, Side
from qiskit_portmatch.verification._verdicts import (
    OUT_OF_TIME,
    Question,
    Verification,
    different,
    equal,
    undecided,
)

METHOD = "simulation"
LEAST_FUSED_WIDTH, FUSED_QUBITS = 13, 5  # a wide state meets several gates at once

_Gate = tuple[Any, list[int]]  # a matrix in Qiskit's order, and its qubits
_Named = tuple[Any, ...]  # a gate's name, and then its angles
_IDENTITY = np.eye(2, dtype=complex)


def by_simulation(first: Side, second: Side, wires: list[int], question: Question) -> Verification:
    generator, number = np.random.default_rng(0), {wire: axis for axis, wire in enumerate(wires)}
    state = np.zeros((2,) * len(wires), complex)
    free = state[(*(0 if wire in question.ancillas else slice(None) for wire in wires), ...)]
    free += generator.normal(size=free.shape) + 1j * generator.normal(size=free.shape)
    state /= np.linalg.norm(state)
    measured, outputs = [number[wire] for wire in wires if wire in question.measured], []
    for side in first, second:
        output = state * np.exp(1j * sum(map(at_random, side.phases)))
        gates = _with_singles_absorbed(side, number)
        for matrix, on in _fused(gates) if len(wires) >= LEAST_FUSED_WIDTH else gates:
            if question.is_late():
                return undecided(OUT_OF_TIME)
            output = _applied(matrix, on, output)
        outputs.append(np.moveaxis(output, measured, range(len(measured))))
    left, right = (output.reshape(2 ** len(measured), -1) for output in outputs)
    angles = np.angle(np.sum(right.conj() * left, axis=1, keepdims=True))  # for each outcome
    distance = np.linalg.norm(left - np.exp(1j * angles) * right)
    if not distance <= question.tolerance:
        return different(METHOD, f"they take one state to two that are {distance:.1e} apart")
    if question.wants_phase and np.linalg.norm(left - right) > question.tolerance:
        return different(METHOD, f"only their global phases differ, by {abs(angles[0, 0]):.3g}")
    return equal(METHOD, question.wants_phase)


def _applied(matrix: Any, on: list[int], state: Any) -> Any:
    there, back = _orders(state.ndim, *on)
    moved = state.transpose(there)
    return matrix.dot(moved.reshape(len(matrix), -1)).reshape(moved.shape).transpose(back)


@lru_cache(maxsize=4096)
def _orders(axis_count: int, *on: int) -> tuple[list[int], list[int]]:
    """The order of axes that puts these first, the highest qubit leading, and its inverse."""
    order = [*on[::-1], *(axis for axis in range(axis_count) if axis not in on)]
    return order, sorted(range(axis_count), key=order.__getitem__)


def _with_singles_absorbed(side: Side, number: dict[int, int]) -> Iterator[_Gate]:
    waiting: dict[int, list[_Named]] = {}
    for name, on, angles in side.steps:
        gate = (name, *map(at_random, angles)) if angles else (name,)
        if len(on) == 1:
            waiting.setdefault(on[0], []).append(gate)
            continue
        runs = [tuple(waiting.pop(wire, ())) for wire in on]
        yield _after_runs(gate, *runs), [number[wire] for wire in on]
    yield from ((_run_matrix(tuple(run)), [number[wire]]) for wire, run in waiting.items())


@lru_cache(maxsize=4096)
def _after_runs(gate: _Named, *runs: tuple[_Named, ...]) -> Any:
    """The gate after a run of one-qubit gates on each of its qubits. Most of these recur."""
    before = reduce(_beside, map(_run_matrix, runs[::-1])) if runs else np.ones((1, 1))
    return _matrix(*gate).dot(before)


@lru_cache(maxsize=4096)
def _run_matrix(run: tuple[_Named, ...]) -> Any:
    return reduce(np.dot, (_matrix(*gate) for gate in run[::-1])) if run else _IDENTITY


def _beside(high: Any, low: Any) -> Any:
    """`np.kron`, which takes ten times as long."""
    size = len(high) * len(low)
    return (high[:, None, :, None] * low[None, :, None, :]).reshape(size, size)


@lru_cache(maxsize=4096)
def _matrix(name: str, *angles: float) -> Any:
    if name == "rz":  # most gates with new angles are this, and Qiskit takes ten times as long
        return np.array([[exp(-0.5j * angles[0]), 0], [0, exp(0.5j * angles[0])]])
    return STANDARD[name].base_class(*angles).to_matrix()


def _fused(gates: Iterator[_Gate]) -> Iterator[_Gate]:
    """Gathers gates into open groups on disjoint qubits, and closes one when it would outgrow."""
    groups: list[tuple[set[int], list[_Gate]]] = []
    for gate in gates:
        if own := next((members for qubits, members in groups if qubits.issuperset(gate[1])), None):
            own.append(gate)
            continue
        met = sorted((g for g in groups if not g[0].isdisjoint(gate[1])), key=lambda g: len(g[0]))
        groups = [group for group in groups if group[0].isdisjoint(gate[1])]
        while met and len(set(gate[1]).union(*(qubits for qubits, _ in met))) > FUSED_QUBITS:
            yield _product(*met.pop())
        members = [member for _, inner in met for member in inner]
        groups.append((set(gate[1]).union(*(qubits for qubits, _ in met)), [*members, gate]))
    yield from (_product(*group) for group in groups)


def _product(qubits: set[int], gates: list[_Gate]) -> _Gate:
    if len(gates) == 1:
        return gates[0]
    axes, size = sorted(qubits), 2 ** len(qubits)
    matrix = np.eye(size, dtype=complex).reshape(*[2] * len(axes), size)
    for own, on in gates:
        matrix = _applied(own, [axes.index(qubit) for qubit in on], matrix)
    return matrix.reshape(size, size), axes[::-1]
