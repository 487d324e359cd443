"""Generates the rules by which one gate gets cheaper next to a start or a readout."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import permutations, product
from typing import Any

import numpy as np

from qiskit_portmatch.graph import GateRecord, Vocabulary
from qiskit_portmatch.graph.gate_kinds import KIND, READOUT, SHAPE, START
from qiskit_portmatch.matching import Gates
from qiskit_portmatch.rules._forms import RuleForm, rules_from_equations
from qiskit_portmatch.rules._marks import marks_of, outcome_gaps
from qiskit_portmatch.rules._verify import ENTRY_TOLERANCE, gate_matrix

_STARTS = (), (START,), (START, KIND["x"])  # any state, zero and one


def marked_rules(prices: Mapping[str, int], size: int) -> list[RuleForm]:
    """Each with the cheapest right side of up to `size` gates, and no mark that it can do without.

    Args:
        prices: The two-qubit gates that each of these gates, none of which has an angle, is worth.
    """
    by_kind = {KIND[name]: price for name, price in prices.items()}
    equations = [
        equation
        for width in sorted({SHAPE[kind][0] for kind in by_kind} - {1})
        for equation in _equations(by_kind, width, size)
    ]
    return rules_from_equations(equations, Vocabulary(), both_ways=False)


def _equations(prices: Mapping[int, int], width: int, size: int) -> Iterator[tuple[Gates, Gates]]:
    def matrix(gates: Gates) -> np.ndarray:
        total = np.eye(2**width)
        for gate in gates:
            if gate not in matrices:
                matrices[gate] = gate_matrix(gate, width, (), Vocabulary())
            total = matrices[gate] @ total
        return total

    def price(gates: Gates) -> int:
        return sum(prices[kind] for kind, _, _ in gates)

    matrices, wires = dict[GateRecord, np.ndarray](), tuple(range(width))
    letters = [(kind, on, ()) for kind in prices for on in permutations(wires, SHAPE[kind][0])]
    words = (word for length in range(size + 1) for word in product(letters, repeat=length))
    distinct: dict[bytes, Gates] = {}
    for word in sorted(words, key=price):
        distinct.setdefault((matrix(word).round(6) + 0j).tobytes(), word)
    rights = list(distinct.values())
    stack = np.array([*map(matrix, rights)])
    for kind in (kind for kind in prices if SHAPE[kind][0] == width):
        found: list[tuple[set[Any], int]] = []
        for before, after in sorted(_markings(width), key=lambda ends: sum(map(len, ends))):
            left, context = (*before, (kind, wires, ()), *after), _facts(before, after)
            most = min([prices[kind], *(own for marks, own in found if marks <= context)])
            cheaper = stack[: sum(price(right) < most for right in rights)] @ matrix(before)
            gaps = outcome_gaps(matrix(left), cheaper, marks_of(left))
            for index in np.flatnonzero(gaps < ENTRY_TOLERANCE)[:1]:
                found.append((context, price(rights[index])))
                yield left, (*before, *rights[index], *after)


def _facts(before: Gates, after: Gates) -> set[Any]:
    """The last gate before it on each wire, and each readout."""
    return {*{wires: kind for kind, wires, _ in before}.items(), *after}


def _markings(width: int) -> Iterator[tuple[Gates, Gates]]:
    for starts, ends in product(product(_STARTS, repeat=width), product((0, 1), repeat=width)):
        before = [(kind, (wire,), ()) for wire, kinds in enumerate(starts) for kind in kinds]
        yield before, [(READOUT, (wire,), ()) for wire in range(width) if ends[wire]]
