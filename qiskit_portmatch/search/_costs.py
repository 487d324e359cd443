"""Cost functions, as prices of gates."""

from __future__ import annotations

from collections.abc import Mapping

from qiskit_portmatch.graph import _kinds
from qiskit_portmatch.graph._prices import PriceTable
from qiskit_portmatch.graph._vocabulary import Vocabulary

# So large that ties, in any circuit within the limits, never add up to it.
MAJOR = 2**28
COST_NAMES = ("two_qubit", "gates")
# What a wide gate counts as, in two-qubit gates.
WIDE_GATES = {"ccx": 6, "ccz": 6, "cswap": 7, "rccx": 3, "c3sx": 20, "rcccx": 6}

Cost = str | Mapping[str, float]


def check_cost(cost: Cost) -> None:
    if cost not in COST_NAMES:
        raise ValueError(f"no cost is called {cost!r}; choose from {list(COST_NAMES)}")


def price_table(cost: Cost, vocabulary: Vocabulary) -> PriceTable:
    """The prices of gates that stand as they are in the output."""
    widths = {kind: shape[0] for kind, shape in (_kinds.SHAPE | vocabulary.shapes()).items()}
    widths = {kind: width for kind, width in widths.items() if width and kind != _kinds.IDENTITY}
    if cost == "gates":
        weights = {kind: MAJOR + (width > 1) for kind, width in widths.items()}
        return PriceTable(weights, major=MAJOR, step=MAJOR, slack=2)
    weights = {kind: MAJOR * _two_qubit_gates(kind, width) or 1 for kind, width in widths.items()}
    return PriceTable(weights, major=MAJOR, step=MAJOR, slack=2, depth=2)


def _two_qubit_gates(kind: int, width: int) -> int:
    return WIDE_GATES.get(_kinds.NAME.get(kind, ""), 6 * (width - 2) if width > 2 else width - 1)
