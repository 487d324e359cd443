from itertools import product

import numpy as np
import pytest
from circuits import seeds
from hypothesis import given, settings

from qiskit_portmatch.windows._paths import PathFinder

LINE, TRIANGLE = [(0, 1), (1, 2)], [(0, 1), (1, 2), (2, 0)]
GOAL = tuple(frozenset(axis << 2 * qubit for axis in (1, 2, 3)) for qubit in range(3))


def anticommute(p, q):
    axes = ((p >> shift & 3, q >> shift & 3) for shift in (0, 2, 4))
    return sum(a != b and a != 0 and b != 0 for a, b in axes) % 2 == 1


def neighbours(frame, pairs):
    for i, j in pairs:
        for p, q in product(sorted(frame[i]), sorted(frame[j])):
            moved = list(frame)
            moved[i] = frozenset(r if r == p else r ^ q for r in frame[i])
            moved[j] = frozenset(r if r == q else r ^ p for r in frame[j])
            yield tuple(moved)


def still_waiting(frame, paulis, waiting):
    for index in sorted(waiting, reverse=True):
        is_free = not any(i > index and anticommute(paulis[i], paulis[index]) for i in waiting)
        if is_free and any(paulis[index] in offers for offers in frame):
            waiting = waiting - {index}
    return waiting


def length_by_breadth_first_search(start, paulis, pairs):
    level = {(start, still_waiting(start, paulis, frozenset(range(len(paulis)))))}
    seen, length = set(level), 0
    while (GOAL, frozenset()) not in level:
        level = {
            (frame, still_waiting(frame, paulis, waiting))
            for former, waiting in level
            for frame in neighbours(former, pairs)
        } - seen
        seen |= level
        length += 1
    return length


@pytest.mark.parametrize("pairs", [LINE, TRIANGLE])
@settings(max_examples=12)
@given(seeds)
def test_with_no_node_limit_a_path_is_as_short_as_can_be(pairs, seed):
    rng = np.random.default_rng(seed)
    frame, paulis = GOAL, []
    for _ in range(5):
        frame = list(neighbours(frame, pairs))[rng.integers(9 * len(pairs))]
        paulis += [int(rng.choice(sorted(frame[rng.integers(3)])))] * int(rng.random() < 0.6)
    generators = [pauli for offers in frame[:2] for pauli in sorted(offers)[:2]]
    found = PathFinder(node_limit=2**30).shortest_length(generators, paulis, len(pairs), 5)
    assert found == length_by_breadth_first_search(frame, paulis, pairs)
