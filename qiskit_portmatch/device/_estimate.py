"""The loss and the duration of a circuit that is still a tape."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from qiskit_portmatch._contract import ANY_QUBIT, Readout
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._regions import Region, Regions, pairs_within, placed_regions
from qiskit_portmatch.device._timeline import Timeline
from qiskit_portmatch.graph import NativeTape


class Estimate:
    """What `Figures` will find, but for Qiskit's last passes and for waiting within regions."""

    def __init__(
        self, tape: NativeTape, regions: Regions, device: Device, readout: Readout = ANY_QUBIT
    ) -> None:
        self._tape, self._regions, self._device, self._readout = tape, regions, device, readout
        self._calibration = device.calibration
        lengths = [*map(self._seconds, regions)]
        is_pause = [region.pause is not None for region in regions]
        self._timeline = Timeline(tape, self._calibration.gate_table, lengths, is_pause)

    @property
    def duration(self) -> float:
        return self._timeline.duration

    @property
    def loss(self) -> float:
        calibration, losses = self._calibration, self._device.pair_losses
        total = self._timeline.gate_loss + self._waits @ calibration.decay(len(self._waits))
        for pair, count in pairs_within(self._tape, self._regions):
            total += count * losses.get((min(pair), max(pair)), calibration.typical_pair_loss)
        total += sum(calibration.loss(name, (wire,)) for name, wire in self._lone_operations)
        total += calibration.qubit_losses("measure", self._tape.wire_count)[self._read].sum()
        return round(float(total), 12)

    def qubit_losses(self, size: int) -> dict[int, Any]:
        """By wire, what it would lose on each of the first qubits, but for two-qubit gates."""
        calibration, pulses = self._calibration, self._timeline.pulses()
        lone = [*self._lone_operations, *(("measure", wire) for wire in self._read if wire < size)]
        names = {calibration.pulse, *(name for name, _ in lone)}
        own = {name: calibration.qubit_losses(name, size) for name in names}
        rates, wires = (
            calibration.decay(size),
            sorted({*self._busy_wires(size), *(w for _, w in lone)}),
        )
        losses = {w: self._waits[w] * rates + pulses[w] * own[calibration.pulse] for w in wires}
        for name, wire in lone:
            losses[wire] += own[name]
        return losses

    def _busy_wires(self, size: int) -> list[int]:
        return [wire for wire in self._timeline.busy_wires() if wire < size]

    @cached_property
    def _waits(self) -> Any:
        waits = self._timeline.waits()
        waits[self._read] += self._timeline.tails()[self._read]
        return waits

    @cached_property
    def _read(self) -> list[int]:
        is_measured = any(region.measures for region in self._regions)
        return self._readout.among(self._timeline.busy_wires(), is_measured)

    @cached_property
    def _lone_operations(self) -> list[tuple[str, int]]:
        placed = placed_regions(self._tape, self._regions)
        return [(one.name, on[0]) for one, on in placed if one.width == 1 and one.pause is None]

    def _seconds(self, region: Region) -> float:
        if region.pause is not None:
            return region.pause
        own = self._calibration.seconds(region.name, ())
        return own or max(region.seconds or 0, region.layers * self._calibration.layer_seconds)
