"""CX circuits, with or without rotations, on a connected graph of numbered vertices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qiskit_portmatch.linear._beam import Beam
from qiskit_portmatch.linear._elimination import Elimination

# At an effort of 1, the beam's width times the square of the size.
BEAM_WORK = 12_000
WIDEST_BEAM = 300
TRAVERSALS = 6

Graph = Sequence[Sequence[int]]


class Network(NamedTuple):
    """Vertex v starts with input `inputs[v]` and ends with output `outputs[v]`."""

    gates: list[tuple[int, int]]
    inputs: list[int]
    outputs: list[int]
    stops: tuple[tuple[int, int, int], ...] = ()  # after so many gates, a parity is on a vertex


def inverse_of(matrix: Any) -> Any:
    """The inverse over GF(2)."""
    size = len(matrix)
    rows = np.packbits(np.hstack([matrix, np.eye(size, dtype=bool)]), axis=1)
    for column in range(size):
        ones = rows[:, column // 8] & (0x80 >> column % 8) != 0
        pivot = column + int(ones[column:].argmax())
        if not ones[pivot]:
            raise ValueError("the matrix is singular over GF(2), so no CX circuit has it")
        ones[pivot] = False
        rows[ones] ^= rows[pivot]
        rows[[column, pivot]] = rows[[pivot, column]]
    return np.unpackbits(rows, axis=1)[:, size : 2 * size].astype(bool)


def textbook_network(matrix: Any, graph: Graph) -> Network:
    work = Elimination(matrix, inverse_of(matrix).T, graph)
    work.run_textbook()
    return Network(work.take_gates()[::-1], list(range(len(matrix))), list(range(len(matrix))))


def linear_network(
    matrix: Any,
    graph: Graph,
    effort: float,
    seed: int,
    frees_inputs: bool = False,
    frees_outputs: bool = False,
) -> Network:
    """The shortest from either end. With both ends free, each run places the next one's start."""
    inverse = inverse_of(matrix)
    inputs = outputs = list(range(len(matrix)))
    found = []
    for turn in range(TRAVERSALS if frees_inputs and frees_outputs else 2):
        placed, undone = matrix[outputs][:, inputs], inverse[inputs][:, outputs]
        if turn % 2:
            gates, order = _beam(
                Elimination(placed, undone.T, graph), effort, frees_inputs, seed + turn
            )
            found.append(Network(gates[::-1], [inputs[i] for i in order], outputs))
        else:
            gates, order = _beam(
                Elimination(undone, placed.T, graph), effort, frees_outputs, seed + turn
            )
            found.append(Network(gates, inputs, [outputs[i] for i in order]))
        _, inputs, outputs, _ = found[-1]
    found.append(textbook_network(matrix, graph))
    return min(found, key=lambda network: len(network.gates))


def phase_network(
    matrix: Any, parities: Any, graph: Graph, effort: float, seed: int, frees_outputs: bool
) -> Network:
    """A circuit for the matrix that has each row of `parities` on some vertex on its way."""
    size = len(matrix)
    work = Elimination(inverse_of(matrix), np.vstack([matrix, parities]).T, graph)
    waiting = list(range(size, size + len(parities)))
    gates, stops = [], []
    while waiting:
        column, vertex = work.bring_nearest_parity(waiting, seed + len(waiting))
        waiting.remove(column)
        gates += work.take_gates()
        stops.append((len(gates), column - size, vertex))
    rest = matrix.copy()
    for control, target in gates:
        rest[:, control] ^= rest[:, target]
    ending = linear_network(rest, graph, effort, seed, frees_outputs=frees_outputs)
    return ending._replace(gates=gates + ending.gates, stops=tuple(stops))


def _beam(work: Elimination, effort: float, permutes: bool, seed: int) -> Any:
    width = int(min(effort * WIDEST_BEAM, effort * BEAM_WORK / len(work) ** 2))
    return Beam(work, max(width, 1), 1 if width < 4 else 3, permutes, seed).run()
