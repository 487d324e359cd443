"""Compares two circuits that have the same runs of gates on pairs of qubits, run by run.

Two runs may differ by one-qubit gates, which are carried to the next.
Qiskit's last passes mostly do no more than that.
"""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from qiskit_portmatch._operations import FENCE_LABEL

LOCAL = 1e-11  # a run that is so near to one-qubit gates is taken as such
_ONE, _EXCHANGE = np.eye(2), [0, 2, 1, 3]


@dataclass(eq=False)
class _Run:
    wires: tuple[int, ...]  # with the bits of an operation that has no matrix
    matrix: Any = None
    operation: Any = None
    before: Any = ()  # by wire: the one-qubit gates before that operation


def distance_block_by_block(first: QuantumCircuit, second: QuantumCircuit) -> float:
    """A bound in the operator norm, with the global phase. Infinite if the runs do not agree."""
    phase, error = _compared(first, second)
    return error + abs(phase - 1)


def _compared(first: QuantumCircuit, second: QuantumCircuit) -> tuple[complex, float]:
    if first.parameters or second.parameters or first.num_qubits != second.num_qubits:
        return 1, inf
    (runs, lasts, error), (others, other_lasts, other_error) = _runs_of(first), _runs_of(second)
    queues, carried = defaultdict[int, deque[_Run]](deque), defaultdict[int, Any](lambda: _ONE)
    for run in others:
        for wire in run.wires:
            queues[wire].append(run)
    phase, error = np.exp(1j * (second.global_phase - first.global_phase)), error + other_error

    def settle(wire: int, own: Any, other: Any) -> None:
        nonlocal phase, error
        gap = other @ carried.pop(wire, _ONE) @ own.conj().T
        turn = np.exp(1j * np.angle(gap.trace()))
        phase, error = phase * turn, error + np.linalg.norm(gap - turn * _ONE)

    for run in runs:
        twins = [queues[wire].popleft() if queues[wire] else None for wire in run.wires]
        twin = twins[0]
        if twin is None or twin.wires != run.wires or any(one is not twin for one in twins):
            return 1, inf
        if run.matrix is not None and twin.matrix is not None:
            low, high = run.wires
            gap = twin.matrix @ np.kron(carried[high], carried[low]) @ run.matrix.conj().T
            carried[low], carried[high], flaw = _factors(gap)
            error += flaw
        else:
            for wire, own, other in zip(run.wires, run.before, twin.before, strict=False):
                settle(wire, own, other)
            error += _difference(run.operation, twin.operation)
    for wire in range(first.num_qubits):
        settle(wire, lasts[wire], other_lasts[wire])
    return phase, inf if any(queues.values()) else float(error)


def _difference(first: Any, second: Any) -> float:
    if not (hasattr(first, "blocks") and hasattr(second, "blocks")):
        return 0 if first is not None and first == second else inf
    empty = [body.copy_empty_like() for body in first.blocks]
    if len(empty) != len(second.blocks) or first.replace_blocks(empty) != second.replace_blocks(
        empty
    ):
        return inf
    bodies = list(zip(first.blocks, second.blocks, strict=True))
    if first.name not in ("if_else", "switch_case", "box") or any(
        a.clbits != b.clbits for a, b in bodies
    ):
        return inf  # a loop would multiply the error
    return sum(distance_block_by_block(*both) for both in bodies)


def _runs_of(circuit: QuantumCircuit) -> tuple[list[_Run], dict[int, Any], float]:
    """With the one-qubit gates after them, and the error of taking some runs for such gates."""
    wire = {bit: at for at, bit in enumerate([*circuit.qubits, *circuit.clbits])}
    runs, stacks = dict[_Run, None](), defaultdict[int, list[_Run]](list)
    loose, error = defaultdict[int, Any](lambda: _ONE), 0.0
    for step in circuit.data:
        wires = tuple([wire[bit] for bit in (*step.qubits, *step.clbits)])
        if step.label == FENCE_LABEL:
            continue
        if not (step.is_standard_gate() and 0 < len(wires) <= 2):
            before = [loose.pop(one, _ONE) for one in wires[: len(step.qubits)]]
            run = _Run(wires or (-1,), None, step.operation, before)
        elif len(wires) == 1:
            loose[wires[0]] = step.matrix @ loose[wires[0]]
            continue
        else:
            low, high = sorted(wires)
            matrix = step.matrix if wires[0] == low else step.matrix[_EXCHANGE][:, _EXCHANGE]
            run = _Run((low, high), matrix @ np.kron(loose.pop(high, _ONE), loose.pop(low, _ONE)))
            if stacks[low][-1:] == stacks[high][-1:] != [] and stacks[low][-1].matrix is not None:
                run.matrix = run.matrix @ stacks[high].pop().matrix
                del runs[stacks[low].pop()]
                *factors, flaw = _factors(run.matrix)
                if flaw < LOCAL:
                    (loose[low], loose[high]), error = factors, error + flaw
                    continue
        runs[run] = None
        for one in run.wires:
            stacks[one].append(run)
    return list(runs), loose, error


def _factors(matrix: Any) -> tuple[Any, Any, float]:
    """The nearest one-qubit gates on the low wire and the high one, and how far they are."""
    left, _, right = np.linalg.svd(matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4))
    high, low = (2**0.5 * one.reshape(2, 2) for one in (left[:, 0], right[0]))
    return low, high, float(np.linalg.norm(matrix - np.kron(high, low)))
