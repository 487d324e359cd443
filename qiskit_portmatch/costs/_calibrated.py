"""The costs that go by the target's calibration."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from math import inf
from statistics import median, median_low

from qiskit_portmatch._contract import ANY_QUBIT, Readout
from qiskit_portmatch.costs._cost import Cost, RouterAim, Shape
from qiskit_portmatch.costs._counts import TwoQubitCost, two_qubit_gates_in
from qiskit_portmatch.device import Device, Estimate, Regions, layering_of
from qiskit_portmatch.graph import NativeTape, PriceTable, Vocabulary, gate_kinds
from qiskit_portmatch.places import Pair

LOSS_SCALE = 1e9  # prices are whole numbers
TIME_SCALE = 1e12
# A chain that grows by a layer keeps about this many qubits waiting.
WAITING_QUBITS = 2.0


class LossCost(Cost):
    """Minus the logarithm of the estimated fidelity: gates, waiting and readout."""

    order: tuple[str, ...] = "loss", "two_qubit_gates", "gates"
    is_led_by_two_qubit_gates = depends_on_placement = counts_infidelity = True
    counts_one_qubit_gates = False
    router_aims = (RouterAim(depth_power=0.4, depth_aversion=0.5, error_power=0.5),)

    @cached_property
    def wait_price(self) -> float:
        calibration, device = self.device.calibration, self.device
        wait = median(calibration.decay_rates or [0]) * calibration.layer_seconds
        gate = median(device.pair_losses.values() or [0]) or calibration.typical_pair_loss
        return max(wait / (gate or inf), super().wait_price)

    @classmethod
    def lack_of(cls, device: Device) -> str | None:
        return None if device.calibration.errors else "error rates"

    @cached_property
    def guide(self) -> Cost:
        """Uneven prices block most moves of equal length, so a search that ignores them leads."""
        return TwoQubitCost(self.device)

    def score(
        self,
        tape: NativeTape,
        regions: Regions = (),
        vocabulary: Vocabulary | None = None,
        readout: Readout = ANY_QUBIT,
    ) -> tuple[float, ...]:
        return Estimate(tape, regions, self.device, readout).loss, tape.count(2), len(tape)

    def _edge_burdens(self) -> Mapping[Pair, float]:
        """With the waiting that a busy qubit does for each of its gates."""
        calibration, losses = self.device.calibration, self.device.pair_losses
        waits = calibration.decay(max(map(max, losses), default=0) + 1) * calibration.layer_seconds
        burdens = {(a, b): loss + waits[a] + waits[b] for (a, b), loss in losses.items()}
        return {pair: float(burden) for pair, burden in burdens.items() if burden}

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        """Each edge at its own loss, and other gates at their median."""
        calibration = self.device.calibration
        surcharges: dict[Pair, int] = {}
        others = defaultdict(list)
        for place, errors in calibration.errors.items():
            prices = {
                gate_kinds.KIND[name]: round(LOSS_SCALE * calibration.loss(name, place))
                for name in errors
                if name in gate_kinds.KIND
            }
            if len(place) == 2 and prices:
                surcharges[place[0], place[1]] = least = min(prices.values())
                surcharges.setdefault((place[1], place[0]), least)
            for kind, price in prices.items() if len(place) < 2 else ():
                others[kind].append(price)
        medians = {kind: 1 + median_low(found) for kind, found in others.items()}
        wide = [price for kind, price in medians.items() if gate_kinds.SHAPE[kind][0] > 1]
        step = max(median_low([*surcharges.values(), *wide] or [1]), 1)
        wait = median(calibration.decay_rates or [0]) * calibration.layer_seconds
        depth = round(LOSS_SCALE * WAITING_QUBITS * wait)
        weights = dict.fromkeys(shapes, 1) | medians
        return PriceTable(weights, step=step, slack=1, depth=depth, surcharges=surcharges)


class LayersCost(LossCost):
    """Noise is learnt for each distinct layer of two-qubit gates."""

    order = "distinct_layers", *LossCost.order
    is_led_by_two_qubit_gates = counts_infidelity = False
    keeps_layers = True

    @classmethod
    def lack_of(cls, device: Device) -> str | None:
        return None

    def score(
        self,
        tape: NativeTape,
        regions: Regions = (),
        vocabulary: Vocabulary | None = None,
        readout: Readout = ANY_QUBIT,
    ) -> tuple[float, ...]:
        return layering_of(tape)[1], *super().score(tape, regions, vocabulary, readout)


class DurationCost(Cost):
    order = "duration", "two_qubit_gates", "gates"
    _wait_price = 2.0
    router_aims = RouterAim(), RouterAim(depth_power=3.0, depth_aversion=2.0)

    @classmethod
    def lack_of(cls, device: Device) -> str | None:
        return None if device.calibration.durations else "gate durations"

    def score(
        self,
        tape: NativeTape,
        regions: Regions = (),
        vocabulary: Vocabulary | None = None,
        readout: Readout = ANY_QUBIT,
    ) -> tuple[float, ...]:
        return round(Estimate(tape, regions, self.device).duration, 15), tape.count(2), len(tape)

    def _price_table(self, shapes: Mapping[int, Shape]) -> PriceTable:
        """Each gate at its median time. A longer chain is as bad as two more gates."""
        calibration = self.device.calibration
        layer = 1 + round(TIME_SCALE * calibration.layer_seconds)
        weights = {
            kind: 1 + round(TIME_SCALE * calibration.seconds(shape.name, ()))
            if shape.width == 1
            else layer * two_qubit_gates_in(shape)
            for kind, shape in shapes.items()
        }
        return PriceTable(weights, major=2**62, step=layer, slack=layer, depth=2 * layer)
