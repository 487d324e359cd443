"""Cost functions, as prices of gates."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from math import isfinite
from numbers import Real

from qiskit_portmatch.graph import PriceTable, Vocabulary, gate_kinds
from qiskit_portmatch.graph.gate_kinds import KIND

Cost = str | Mapping[str, float]

COST_NAMES = ("two_qubit", "gates", "t", "depth", "error")
# So large that the ties of any circuit within the limits add up to less.
MAJOR = 2**28
# What a wide gate counts as, in two-qubit gates and in T gates.
TWO_QUBIT_GATES = {"ccx": 6, "ccz": 6, "cswap": 7, "rccx": 3, "c3sx": 20, "rcccx": 6}
T_GATES = {"t": 1, "tdg": 1, "ch": 2, "cs": 3, "csdg": 3, "ccx": 7, "ccz": 7, "cswap": 7, "rccx": 4}
_CONTROLLED = range(gate_kinds.FIRST_CONTROLLED, gate_kinds.END_CONTROLLED)
_ROTATIONS = [KIND[name] for name in ("rx", "ry", "rz")]


def check_cost(cost: Cost) -> None:
    if not isinstance(cost, Mapping):
        if cost not in COST_NAMES:
            raise ValueError(f"no cost is called {cost!r}; choose from {list(COST_NAMES)}")
        return
    for name, weight in cost.items():
        if not (
            isinstance(name, str) and isinstance(weight, Real) and isfinite(weight) and weight >= 0
        ):
            raise ValueError(
                f"a cost maps gate names to weights from 0 up, not {name!r} to {weight!r}"
            )
    if not any(cost.values()):
        raise ValueError("a cost needs a gate with a weight above 0")


def price_table(cost: Cost, vocabulary: Vocabulary) -> PriceTable:
    """The prices of gates that stand as they are in the output."""
    shapes = gate_kinds.SHAPE | vocabulary.shapes()
    widths = {kind: shapes[kind][0] for kind in (*gate_kinds.NAME, *vocabulary.shapes())}
    del widths[KIND["global_phase"]]
    names = {kind: vocabulary.name(kind) for kind in widths}
    pairs = {kind: _two_qubit_gates(names[kind], width) for kind, width in widths.items()}
    if isinstance(cost, Mapping):
        scale = MAJOR / max(cost.values())
        weights = {kind: 1 + round(scale * cost.get(name, 0)) for kind, name in names.items()}
        return PriceTable(weights, step=round(scale * min(filter(None, cost.values()))), slack=1)
    if cost == "gates":
        weights = {kind: MAJOR + (width > 1) for kind, width in widths.items()}
        return PriceTable(weights, major=MAJOR, step=MAJOR, slack=2)
    if cost == "depth":
        weights = {kind: 1 + 3 * count for kind, count in pairs.items()}
        return PriceTable(weights, major=2**62, step=4, slack=4, depth=8, depth_width=1)
    if cost == "t":
        unit = MAJOR * 64
        weights = {
            kind: unit * T_GATES.get(names[kind], 0) + (16 * pairs[kind] or 1) for kind in widths
        }
        return PriceTable(weights, major=unit, step=16, slack=2, non_clifford=unit)
    if cost == "error":  # the device adds each edge's own error
        return PriceTable(dict.fromkeys(widths, 1), slack=1)
    weights = {kind: MAJOR * count or 1 for kind, count in pairs.items()}
    return PriceTable(weights, major=MAJOR, step=MAJOR, slack=2, depth=2)


def pauli_price_table(cost: Cost, native: PriceTable, names: Collection[str]) -> PriceTable:
    """The prices of a Pauli form that will be written in the named gates.

    Its Cliffords are free, but for the pulses that they imply.
    """

    def cheapest(*choices: str) -> int:
        chosen = [name for name in choices if name in names] or choices
        return min(native.weights[KIND[name]] for name in chosen)

    controlled = cheapest("cx", "cz", "ecr", "cy")
    rotation = native.non_clifford or cheapest("rz", "rx", "ry", "t")
    pulse = cheapest("sx", "h", "rx", "ry")
    weights = dict.fromkeys(_CONTROLLED, controlled) | dict.fromkeys(_ROTATIONS, rotation)
    if cost == "two_qubit":
        weights |= dict.fromkeys(_ROTATIONS, 2)
    return PriceTable(
        weights,
        major=native.major,
        step=controlled if cost != "error" else native.step,
        slack=native.slack if cost in ("two_qubit", "t") else pulse,
        depth=native.depth,
        pulse=pulse,
        surcharges=native.surcharges,
    )


def _two_qubit_gates(name: str, width: int) -> int:
    return TWO_QUBIT_GATES.get(name, 6 * (width - 2) if width > 2 else width - 1)
