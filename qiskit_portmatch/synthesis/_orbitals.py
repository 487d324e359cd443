"""Networks that keep the number of particles. They are unitaries of their modes, n by n.

Modes that are surely empty may be mixed at will, and so may those that are surely full.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components, depth_first_order, minimum_spanning_tree

from qiskit_portmatch.synthesis._matchgates import kron
from qiskit_portmatch.synthesis._modes import ZERO, Matchgate, local_gates
from qiskit_portmatch.synthesis._orbital_errors import worst_infidelity

UNKNOWN = 0  # a mode's filling; the two sure ones are 1 and -1
TRIES = 50  # of an order, for each set of modes


class Orbitals(NamedTuple):
    matrix: Any
    signs_in: Any  # by qubit: -1 where its particles are holes
    signs_out: Any

    def in_order(self, inputs: Sequence[int], outputs: Sequence[int]) -> Orbitals:
        matrix = self.matrix[np.ix_(outputs, inputs)]
        return Orbitals(matrix, self.signs_in[inputs,], self.signs_out[outputs,])


def orbitals_of(total: Any) -> Orbitals | None:
    """None if the rotation of the Majorana modes keeps no number."""
    width = len(total) // 2
    turns = total[::2, ::2] * total[1::2, 1::2] - total[::2, 1::2] * total[1::2, ::2]
    links = np.zeros((2 * width, 2 * width))
    links[:width, width:] = turns
    tree, signs = (
        minimum_spanning_tree((2 - np.abs(links)) * (np.abs(links) > ZERO**2)),
        np.zeros(2 * width),
    )
    while not signs.all():
        order, parents = depth_first_order(tree, int(np.argmin(np.abs(signs))), directed=False)
        signs[order[0]] = 1
        for node in order[1:]:
            signs[node] = signs[parents[node]] * np.sign(
                links[min(node, parents[node]), max(node, parents[node])]
            )
    plain = _mirrors(signs[:width])[:, None] * total * _mirrors(signs[width:])
    matrix = plain[::2, ::2] + 1j * plain[1::2, ::2]
    is_kept = np.abs(_real(matrix) - plain).max() < ZERO
    return Orbitals(matrix, signs[width:], signs[:width]) if is_kept else None


def as_a_triangle(orbitals: Orbitals, fillings: Any, zero: float) -> tuple[list[Matchgate], float]:
    """Givens rotations, none for what is below `zero`; and the most infidelity that this adds."""
    rest, undoing = orbitals.matrix.copy(), []
    for place, filling in enumerate(fillings):
        alike = place + np.flatnonzero(fillings[place:] == filling) if filling else [place]
        last = _shortened(rest, alike, zero)
        for row in range(last, place, -1):
            upper, lower = rest[row - 1 : row + 1, place] / np.linalg.norm(
                rest[row - 1 : row + 1, place]
            )
            givens = np.array([[upper, -lower.conjugate()], [lower, upper.conjugate()]])
            rest[row - 1 : row + 1] = givens.conj().T @ rest[row - 1 : row + 1]
            mirrors = _mirrors(orbitals.signs_out[row - 1 : row + 1])
            undoing.append((row - 1, mirrors[:, None] * _real(givens) * mirrors))
    phases = np.exp(1j * np.angle(rest.diagonal()))
    own = (
        _mirrors(orbitals.signs_out)[:, None] * _real(np.diag(phases)) * _mirrors(orbitals.signs_in)
    )
    firsts = local_gates([own[at : at + 2, at : at + 2] for at in range(0, len(own), 2)])
    return [*firsts, *reversed(undoing)], worst_infidelity(rest / phases, fillings)


def orders_of_a_state(matrix: Any, fillings: Any) -> tuple[list[int], list[int]]:
    """Of inputs that are all known, and of the outputs, with those that are sure out of the way."""
    pools = {sign: np.flatnonzero(fillings == sign).tolist() for sign in (1, -1)}
    sure = {
        row: sign
        for sign in pools
        for row in np.flatnonzero(np.linalg.norm(matrix[:, pools[-sign]], axis=1) < ZERO).tolist()
    }
    lasts = [pools[sign].pop() for sign in sure.values()]
    firsts = sorted(pools.values(), key=lambda pool: pool[:1])
    return [*firsts[0], *firsts[1], *lasts], [*sorted(set(range(len(matrix))) - set(sure)), *sure]


def cheap_orders(matrix: Any, fillings: Any, zero: float) -> tuple[list[int], list[int]]:
    """Of the inputs, with idle ones at the two ends, and of outputs that may come out in any.

    Symmetries part the modes into sets that do not mix, and each set should lie together.
    """
    width, idle = len(matrix), max((1, -1), key=list(fillings).count)
    spare, busy = (np.flatnonzero(own).tolist() for own in (fillings == idle, fillings != idle))
    links = np.zeros((2 * width, 2 * width))
    links[:width, width:] = (np.abs(matrix) > zero) & (fillings != idle)
    labels = connected_components(links, directed=False)[1].tolist()

    def inputs(split: int) -> list[int]:
        return spare[:split] + busy + spare[split:]

    def length(split: int, order: list[int]) -> int:
        own = [labels[width + mode] if mode in busy else None for mode in inputs(split)]
        return _length([labels[row] for row in order], own)

    sets = sorted(set(labels[:width]), key=labels[::-1].index, reverse=True)
    random, best = Random(0), (len(spare) // 2, sets)

    def rows(sets: list[int]) -> list[int]:
        return sorted(range(width), key=lambda row: sets.index(labels[row]))

    least = length(best[0], rows(sets))
    for _ in range(TRIES * len(sets)):
        split, sets = random.choice([best[0], random.randint(0, len(spare))]), list(best[1])
        sets.insert(random.randrange(len(sets)), sets.pop(random.randrange(len(sets))))
        if (own := length(split, rows(sets))) <= least:
            best, least = (split, sets), own
    return inputs(best[0]), rows(best[1])


def _length(outputs: list[int], inputs: Sequence[int | None]) -> int:
    """The rotations of a triangle, if the modes of each set mix fully. None is an idle input."""
    length, left = 0, {label: inputs.count(label) for label in outputs}
    for label in inputs:
        if label is None:
            spare, at = dict(left), 0
            while spare[outputs[at]]:
                spare[outputs[at]] -= 1
                at += 1
        else:
            at = len(outputs) - 1 - outputs[::-1].index(label)
            left[label] -= 1
        length += at
        del outputs[at]
    return length


def _shortened(rest: Any, columns: Any, zero: float) -> int:
    """Mixes the columns so that the first ends as early as it can. Gives its last row."""
    count, first = len(columns), columns[0]
    for row in range(len(rest) - 1, first, -1):
        own = rest[row, columns[:count]]
        if np.linalg.norm(own) > zero:
            if count == 1:
                return row
            mixing = np.linalg.qr(own.conj()[:, None], "complete")[0][:, ::-1]
            rest[:, columns[:count]] = rest[:, columns[:count]] @ mixing
            count -= 1
    return first


def _mirrors(signs: Any) -> Any:
    return np.stack([np.ones(len(signs)), signs], axis=1).ravel()


def _real(matrix: Any) -> Any:
    return kron(matrix.real, np.eye(2)) + kron(matrix.imag, np.array([[0, -1], [1, 0]]))
