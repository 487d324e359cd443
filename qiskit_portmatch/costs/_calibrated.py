"""The costs that go by the target's calibration."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from math import log1p
from statistics import median_low
from typing import Any

from qiskit_portmatch.costs._cost import Cost, Shape, Steering
from qiskit_portmatch.costs._counts import TwoQubitCost
from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import PriceTable, gate_kinds

ERROR_SCALE = 1e9


class ErrorCost(Cost):
    order = "loss", "two_qubit_gates", "gates"
    steerings = Steering(), Steering(error_power=0.6)

    @classmethod
    def lack_of(cls, device: Device) -> str | None:
        return None if device.errors else "error rates"

    @cached_property
    def guide(self) -> Cost:
        """Uneven prices block most moves of equal length, so a search that ignores them leads."""
        return TwoQubitCost(self.device)

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        """Each edge at its own error, and other gates at their median."""
        surcharges: dict[Any, int] = {}
        others = defaultdict(list)
        for place, errors in self.device.errors.items():
            prices = {
                gate_kinds.KIND[name]: round(-ERROR_SCALE * log1p(-min(error, 0.99)))
                for name, error in errors.items()
                if name in gate_kinds.KIND
            }
            if len(place) == 2 and prices:
                surcharges[place] = min(prices.values())
                surcharges.setdefault(place[::-1], surcharges[place])
            for kind, price in prices.items() if len(place) < 2 else ():
                others[kind].append(price)
        medians = {kind: 1 + median_low(found) for kind, found in others.items()}
        wide = [price for kind, price in medians.items() if gate_kinds.SHAPE[kind][0] > 1]
        step = median_low([*surcharges.values(), *wide] or [1])
        weights = dict.fromkeys(shapes, 1) | medians
        return PriceTable(weights, step=max(step, 1), slack=1, surcharges=surcharges)
