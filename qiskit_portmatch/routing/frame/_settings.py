"""What steers one run of the frame router. No one setting wins on every circuit."""

from __future__ import annotations

from random import Random
from typing import Any, NamedTuple

import numpy as np

from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.pauli import Rotations, segments_of, unplaced_rotations

VALUE_SCALE = 2**14
RZZ_DISCOUNT = 0.9  # of the last gate of a rotation, where that gate can be the rotation


class Settings(NamedTuple):
    clifford_weight: float  # the weight of each of the Clifford's rows, against a ready rotation's
    power: float  # a rotation counts as its cost to this power
    layer_weight: float  # against the layer before
    turn_weight: float  # against the rotation before
    view: int
    is_by_layer: bool  # or else rotations come into view in the circuit's order
    clifford_power: float
    patience: int  # moves with nothing placed, before a rotation is forced
    offset: float = 0.5  # added to a cost before the power, it softens the lure of the last gate
    focus: float = 0.6  # when closing, a gain on a row of cost c counts (1 + c) ** -focus
    depth_aversion: float = 0.0  # how far moves at the front of the circuit are put off
    noise: float = 0.001
    uses_rzz: bool = False

    def curves(self, length: int) -> list[Any]:
        """A row's value by its cost: for rotations, for the Clifford, and for it when closing."""
        costs = np.arange(length + 2.0)
        own = np.maximum(costs - RZZ_DISCOUNT, 0) if self.uses_rzz else costs
        rotations = (own + self.offset) ** self.power - self.offset**self.power
        rotations /= (1 + self.offset) ** self.power - self.offset**self.power
        closing = np.cumsum(np.concatenate([[0], (1 + costs[:-1]) ** -self.focus]))
        values = rotations, costs**self.clifford_power, closing
        return [np.round(VALUE_SCALE * curve).astype(int) for curve in values]

    def varied(self, random: Random) -> Settings:
        changes: dict[str, Any] = {}
        for name in random.sample(_VARIED, random.randint(1, 3)):
            value, factor = getattr(self, name), random.choice(_FACTORS)
            if name == "is_by_layer":
                changes[name] = not value
            elif name == "turn_weight":
                changes[name] = max(0.8, 1 - max(1 - value, 0.002) * factor**2)
            else:
                least, most = _RANGES[name]
                changed = min(max(max(value, least) * factor, least), most)
                changes[name] = round(changed) if isinstance(most, int) else changed
        return self._replace(**changes)


_FACTORS = (0.5, 0.65, 0.8, 1.25, 1.5, 2.0)
_RANGES = {
    "clifford_weight": (0.003, 1.0),
    "power": (0.05, 1.0),
    "layer_weight": (0.1, 0.95),
    "view": (8, 300),
    "clifford_power": (0.3, 1.5),
    "patience": (1, 200),
    "focus": (0.1, 2.6),
    "offset": (0.1, 4.0),
}
_VARIED = (*_RANGES, "clifford_weight", "focus", "turn_weight", "is_by_layer")

# For long strings on few qubits the Clifford is cheap to close, however far it strays.
FOR_LONG_STRINGS = (
    Settings(
        clifford_weight=0.0,
        power=0.55,
        layer_weight=0.7,
        turn_weight=0.93,
        view=30,
        is_by_layer=False,
        clifford_power=0.7,
        patience=3,
        focus=1.2,
    ),
    Settings(
        clifford_weight=0.02,
        power=0.35,
        layer_weight=0.7,
        turn_weight=0.99,
        view=30,
        is_by_layer=True,
        clifford_power=0.75,
        patience=1,
        focus=1.8,
    ),
    Settings(
        clifford_weight=0.0,
        power=0.35,
        layer_weight=0.45,
        turn_weight=0.98,
        view=30,
        is_by_layer=False,
        clifford_power=0.7,
        patience=4,
        offset=0.0,
    ),
    Settings(
        clifford_weight=0.02,
        power=0.4,
        layer_weight=0.3,
        turn_weight=0.997,
        view=100,
        is_by_layer=False,
        clifford_power=0.85,
        patience=20,
        offset=0.0,
    ),
    Settings(
        clifford_weight=0.04,
        power=0.55,
        layer_weight=0.35,
        turn_weight=1.0,
        view=100,
        is_by_layer=True,
        clifford_power=0.6,
        patience=60,
        offset=0.0,
    ),
)
# Those that weigh the Clifford most run fastest, and set a limit for the others.
FOR_SHORT_STRINGS = (
    Settings(
        clifford_weight=0.13,
        power=0.17,
        layer_weight=0.4,
        turn_weight=0.997,
        view=250,
        is_by_layer=True,
        clifford_power=0.7,
        patience=10,
        offset=0.0,
    ),
    Settings(
        clifford_weight=0.05,
        power=0.13,
        layer_weight=0.3,
        turn_weight=1.0,
        view=100,
        is_by_layer=False,
        clifford_power=0.85,
        patience=8,
        focus=1.2,
    ),
    Settings(
        clifford_weight=0.22,
        power=0.2,
        layer_weight=0.2,
        turn_weight=0.997,
        view=100,
        is_by_layer=False,
        clifford_power=0.6,
        patience=40,
        offset=0.0,
    ),
    Settings(
        clifford_weight=0.04,
        power=0.3,
        layer_weight=0.28,
        turn_weight=1.0,
        view=250,
        is_by_layer=True,
        clifford_power=0.7,
        patience=15,
    ),
    Settings(
        clifford_weight=0.11,
        power=0.4,
        layer_weight=0.2,
        turn_weight=1.0,
        view=250,
        is_by_layer=True,
        clifford_power=0.8,
        patience=20,
    ),
    Settings(
        clifford_weight=0.35,
        power=0.14,
        layer_weight=0.35,
        turn_weight=0.997,
        view=250,
        is_by_layer=True,
        clifford_power=1.0,
        patience=80,
        offset=0.0,
    ),
    Settings(
        clifford_weight=0.0,
        power=0.6,
        layer_weight=0.7,
        turn_weight=0.98,
        view=40,
        is_by_layer=False,
        clifford_power=0.9,
        patience=2,
        focus=1.5,
    ),
)
LONG_STRING = 3.0  # qubits, on average
LONG_SHARE = 0.4
FEW_SITES = 32


def first_settings(rotations: Rotations) -> tuple[Settings, ...]:
    is_long = rotations.qubit_count <= FEW_SITES and rotations.mean_weight() > LONG_STRING
    return FOR_LONG_STRINGS if is_long else FOR_SHORT_STRINGS


def has_long_strings(form: PauliForm) -> bool:
    """Whether its rotations are each on a good part of its few qubits, as in chemistry."""
    if len(form.used_wires()) > 2 * FEW_SITES:
        return False
    rotations = unplaced_rotations(max((segment.form for segment in segments_of(form)), key=len))
    return rotations.mean_weight() > max(LONG_STRING, LONG_SHARE * rotations.qubit_count)
