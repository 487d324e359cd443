"""Quick tests of whether a circuit is worth searching for networks of matchgates."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from qiskit_portmatch.device import ENTANGLERS
from qiskit_portmatch.graph import NativeTape, Tape, gate_kinds
from qiskit_portmatch.pauli import FULL_BLOCK, block_sizes
from qiskit_portmatch.synthesis._matchgates import Network, blocks_of, networks_among
from qiskit_portmatch.synthesis._pieces import cx_count_of

MOST_GATES = 400_000
LEAST_ON_LINES = 0.75  # the share of the two-qubit gates
LEAST_ROTATIONS = 0.2  # likewise, for blocks of one gate to be no sign of a Clifford circuit
SAMPLE_PLACES, SAMPLE_PAIRS = (0.2, 0.7), 16
_PAIR_ROTATIONS = {kind for kind in gate_kinds.NAME if gate_kinds.SHAPE[kind][0] == 2} - ENTANGLERS


class BlockedTape:
    """A tape, and its blocks if it is worth searching."""

    def __init__(self, tape: NativeTape) -> None:
        self.tape = tape
        is_promising = len(tape) <= MOST_GATES and has_the_shape(tape) and _has_networks(tape)
        self.blocks = blocks_of(tape.records()) if is_promising else []


def may_gain(counts: Sequence[int], width: int) -> bool:
    """By each block's CX. Lone ones are left to the Clifford methods, unless very many."""
    doubles = sum(count > 1 for count in counts)
    return len(counts) > 1 and (2 * doubles > len(counts) or sum(counts) > width * (width - 1))


def has_the_shape(tape: Tape) -> bool:
    """Whether most gates join each wire to its two busiest partners, in blocks that may gain."""
    partners: dict[int, Counter[int]] = defaultdict(Counter)
    for (first, second), count in (pairs := tape.pair_counts()).items():
        partners[first][second] += count
        partners[second][first] += count
    on_lines = sum(count for own in partners.values() for _, count in own.most_common(2))
    if len(partners) < 3 or on_lines < 2 * LEAST_ON_LINES * pairs.total():
        return False
    if sum(kind in _PAIR_ROTATIONS for kind in tape.kinds()) > LEAST_ROTATIONS * pairs.total():
        return True
    sizes = block_sizes(tape)
    is_a_line = on_lines == 2 * pairs.total()
    has_few_full = 2 * sizes.count(FULL_BLOCK) < len(sizes)
    return has_few_full and may_gain(sizes, len(partners) if is_a_line else pairs.total())


def _has_networks(tape: NativeTape) -> bool:
    """Whether most of a short sample lies in some."""
    size = 1 + SAMPLE_PAIRS * len(tape) // max(tape.count(2), 1)
    for first in (int(place * len(tape)) for place in SAMPLE_PLACES):
        gates = [*map(tape.gate, range(first, min(first + size, len(tape))))]
        blocks = blocks_of(gates, joins_all=True)
        networks = [one for one in networks_among(blocks) if isinstance(one, Network)]
        counts = [[cx_count_of(block.gates) for block in one.blocks] for one in networks]
        doubles = sum(sum(own) for own in counts if may_gain(own, len(gates)))
        if 2 * doubles > cx_count_of(gates) or [*map(sum, counts)] == [cx_count_of(gates)]:
            return True
    return False
