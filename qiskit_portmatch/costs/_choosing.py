"""From what the user wrote to a cost. No other code knows a cost by its name."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from math import isfinite
from numbers import Real

from qiskit_portmatch.costs._calibrated import DurationCost, LayersCost, LossCost
from qiskit_portmatch.costs._cost import Cost
from qiskit_portmatch.costs._counts import DepthCost, GateCost, TCost, TwoQubitCost, WeightedCost
from qiskit_portmatch.costs._guarantees import FEW_LAYERS, NO_MORE_LOSS, NO_MORE_TWO_QUBIT_GATES
from qiskit_portmatch.device import Device

CostChoice = str | Mapping[str, float]

_NAMED: dict[str, type[Cost]] = {
    "two_qubit": TwoQubitCost,
    "gates": GateCost,
    "t": TCost,
    "depth": DepthCost,
    "error": LossCost,
    "duration": DurationCost,
    "layers": LayersCost,
}
COST_NAMES = tuple(_NAMED)


def cost_for(choice: CostChoice | None, device: Device) -> Cost:
    if isinstance(choice, Mapping):
        return WeightedCost(device, choice)
    return _named_cost(choice, device)


@lru_cache(maxsize=4)  # with its tables, for the next circuit on the device
def _named_cost(choice: str | None, device: Device) -> Cost:
    if choice is None:
        return _default_cost(device)
    if lack := _NAMED[choice].lack_of(device):
        raise ValueError(f"the cost {choice!r} needs a target with {lack}")
    return _NAMED[choice](device)


def _default_cost(device: Device) -> Cost:
    if device.is_discrete() and not {"t", "tdg"}.isdisjoint(device.names or ()):
        return TCost(device)
    calibration = device.calibration
    if not calibration.typical_pair_loss:  # and with no map either, there is no noise to learn
        return TwoQubitCost(device).guaranteeing(*[FEW_LAYERS] * (device.pairs is not None))
    if not calibration.layer_seconds:  # the loss would not see what depth does
        return TwoQubitCost(device).guaranteeing(NO_MORE_LOSS, FEW_LAYERS)
    return LossCost(device).guaranteeing(NO_MORE_TWO_QUBIT_GATES, NO_MORE_LOSS, FEW_LAYERS)


def check_cost(choice: CostChoice) -> None:
    if not isinstance(choice, Mapping):
        if choice not in COST_NAMES:
            raise ValueError(f"no cost is called {choice!r}; choose from {list(COST_NAMES)}")
        return
    for name, weight in choice.items():
        if not (
            isinstance(name, str) and isinstance(weight, Real) and isfinite(weight) and weight >= 0
        ):
            raise ValueError(
                f"a cost maps gate names to weights from 0 up, not {name!r} to {weight!r}"
            )
    if not any(choice.values()):
        raise ValueError("a cost needs a gate with a weight above 0")
