"""Applies gates to states: arrays with an axis for each qubit, and then any other axes."""

from __future__ import annotations

from cmath import exp
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache, reduce
from math import fsum
from typing import Any

import numpy as np

from qiskit_portmatch.verification._verdicts import Question
from qiskit_portmatch.verification.reading._samples import at_random
from qiskit_portmatch.verification.reading._sides import STANDARD, Side

LONGEST_RUN = 12  # of one-qubit gates, so that no entry of a cache here passes 12 kB
LEAST_FUSED_WIDTH, FUSED_QUBITS = 13, 5  # a wide state meets several gates at once

_Gate = tuple[Any, list[int]]  # a matrix in Qiskit's order, and its qubits
_Named = tuple[Any, ...]  # a gate's name, and then its angles
_IDENTITY = np.eye(2, dtype=complex)


class Unitary:
    """A side with numbers for its parameters, as matrices on the axes of these wires."""

    def __init__(self, side: Side, wires: Sequence[int], question: Question) -> None:
        self._phase, self._question = exp(1j * fsum(map(at_random, side.phases))), question
        gates = _with_singles_absorbed(side, {wire: axis for axis, wire in enumerate(wires)})
        self._gates = []
        for gate in _fused(gates) if len(wires) >= LEAST_FUSED_WIDTH else gates:
            question.check_time()
            self._gates.append(gate)

    def apply(self, states: Any) -> Any:
        return self._run(self._gates, states * self._phase)

    def undo(self, states: Any) -> Any:
        inverses = ((matrix.conj().T, on) for matrix, on in reversed(self._gates))
        return self._run(inverses, states / self._phase)

    def _run(self, gates: Iterable[_Gate], states: Any) -> Any:
        for matrix, on in gates:
            self._question.check_time()
            states = _applied(matrix, on, states)
        return states


def with_zeros(wires: Sequence[int], zeros: Collection[int], columns: Any) -> Any:
    """States whose amplitudes on the wires that are not zero are these columns."""
    states = np.zeros((2,) * len(wires) + columns.shape[-1:], complex)
    free = free_part(wires, zeros, states)
    free += columns.reshape(free.shape)
    return states


def free_part(wires: Sequence[int], zeros: Collection[int], states: Any) -> Any:
    return states[(*(0 if wire in zeros else slice(None) for wire in wires), ...)]


def random_columns(size: int, count: int, seed: int) -> Any:
    """Together they have the norm 1."""
    columns = np.random.default_rng(seed).normal(size=(size, 2 * count)).view(complex)
    return columns / np.linalg.norm(columns)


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
            if len(waiting[on[0]]) == LONGEST_RUN:
                yield _run_matrix(tuple(waiting.pop(on[0]))), [number[on[0]]]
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
