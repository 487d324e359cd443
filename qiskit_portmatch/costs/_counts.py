"""The costs that count gates, and need no calibration."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator, Mapping

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_portmatch.costs._cost import Cost, RouterAim, Shape
from qiskit_portmatch.device import Device, Figures
from qiskit_portmatch.graph import PriceTable

# So large that the ties of any circuit within the limits add up to less.
MAJOR = 2**28
T_UNIT = 64 * MAJOR
# What a wide gate counts as, in two-qubit gates and in T gates.
TWO_QUBIT_GATES = {"ccx": 6, "ccz": 6, "cswap": 7, "rccx": 3, "c3sx": 20, "rcccx": 6}
T_GATES = {"t": 1, "tdg": 1, "ch": 2, "cs": 3, "csdg": 3, "ccx": 7, "ccz": 7, "cswap": 7, "rccx": 4}


class TwoQubitCost(Cost):
    order = "two_qubit_gates", "two_qubit_depth", "gates"
    near_tie = 1.03  # idle qubits decay, so a few gates are not bought with depth
    follows_two_qubit_gates = is_led_by_two_qubit_gates = True
    counts_one_qubit_gates = False

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        weights = {kind: MAJOR * two_qubit_gates_in(shape) or 1 for kind, shape in shapes.items()}
        return PriceTable(weights, major=MAJOR, step=MAJOR, slack=2, depth=2)

    def _rotation_price(self, cheapest_native: int) -> int:
        return 2


class GateCost(Cost):
    order = "gates", "two_qubit_gates", "depth"

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        weights = {kind: MAJOR + (shape.width > 1) for kind, shape in shapes.items()}
        return PriceTable(weights, major=MAJOR, step=MAJOR, slack=2)


class DepthCost(Cost):
    order = "depth", "two_qubit_gates", "gates"
    _wait_price = 2.0
    # Plain trials stay, since a steered one may lose on its own measure.
    router_aims = RouterAim(), RouterAim(depth_power=3.0, depth_aversion=2.0)

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        weights = {kind: 1 + 3 * two_qubit_gates_in(shape) for kind, shape in shapes.items()}
        return PriceTable(weights, major=2**62, step=4, slack=4, depth=8, depth_width=1)


class TCost(Cost):
    order = "t_gates", "two_qubit_gates", "gates"
    counts_one_qubit_gates = falls_with_windows = False

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        weights = {
            kind: T_UNIT * T_GATES.get(shape.name, 0) + (16 * two_qubit_gates_in(shape) or 1)
            for kind, shape in shapes.items()
        }
        return PriceTable(weights, major=T_UNIT, step=16, slack=2, non_clifford=T_UNIT)

    def _rotation_price(self, cheapest_native: int) -> int:
        return T_UNIT


class WeightedCost(Cost):
    """The user's weights, by gate name."""

    order = ("gates",)
    fuses_rzz = False

    def __init__(self, device: Device, weights: Mapping[str, float]) -> None:
        super().__init__(device)
        self._weights = weights

    def figures_of(self, figures: Figures) -> Iterator[tuple[str, float]]:
        yield "less weight", sum(w * figures.counts[name] for name, w in self._weights.items())
        yield from super().figures_of(figures)

    def warn_of_unknown_names(self, names: Collection[str]) -> None:
        known = {*get_standard_gate_name_mapping(), *CONTROL_FLOW_OP_NAMES, *names}
        if unknown := sorted(set(self._weights) - known):
            message = (
                f"the cost has weights for {unknown}, but no gate, basis or rule has such a name"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        own, scale = self._weights, MAJOR / max(self._weights.values())
        weights = {kind: 1 + round(scale * own.get(one.name, 0)) for kind, one in shapes.items()}
        return PriceTable(weights, step=round(scale * min(filter(None, own.values()))), slack=1)


def two_qubit_gates_in(shape: Shape) -> int:
    name, width = shape
    return TWO_QUBIT_GATES.get(name, 6 * (width - 2) if width > 2 else width - 1)
