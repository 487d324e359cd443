"""Measures circuits as Qiskit holds them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from functools import cached_property
from math import fsum
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.classical import expr
from qiskit.utils import apply_prefix

from qiskit_portmatch._contract import ANY_QUBIT, Readout
from qiskit_portmatch._operations import is_measurement
from qiskit_portmatch.device._calibration import Calibration, Place
from qiskit_portmatch.device._device import Device, unpacked
from qiskit_portmatch.device._timeline import GateTable, Timeline, layer_digests
from qiskit_portmatch.graph import Tape, gate_kinds, numbered_steps, tape_of

_UNCOUNTED = frozenset(("barrier", "break_loop", "continue_loop"))
_NO_GATES = GateTable()


class _Operation(NamedTuple):
    """One that may stand in many places of a circuit."""

    name: str
    place: Place
    uses: int
    pause: float | None = None  # its seconds, if its qubits merely wait
    is_directive: bool = False
    bodies: Sequence[Figures] | None = None  # None unless it is control flow
    turns: int = 1
    seconds: float | None = None  # that a box is stated to last
    measures: bool = False


class Figures:
    """What a circuit holds, each fact worked out when first read.

    The body of a `for` loop counts once a turn, and any other body once.
    """

    def __init__(
        self,
        circuit: QuantumCircuit,
        device: Device,
        places: Place | None = None,
        readout: Readout = ANY_QUBIT,
    ) -> None:
        """Args: places: For a body, its physical qubits."""
        self._readout = readout
        self.circuit, self.device, self._is_body = circuit, device, places is not None
        self._places = range(circuit.num_qubits) if places is None else places
        self._size = max(self._places, default=-1) + 1

    def __getstate__(self) -> dict[str, Any]:
        """A report goes to another process with what was read, since a circuit is slow to send."""
        names = (
            "_is_body",
            "_readout",
            "_places",
            "_size",
            "_read",
            "_own_counts",
            "two_qubit_gates",
        )
        return {name: getattr(self, name) for name in names} | {"device": self.device.packed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, device=unpacked(state["device"]))

    @cached_property
    def counts(self) -> Counter[str]:
        """By name."""
        if not self._has_bodies:
            return Counter(
                {k: count for k, count in self._own_counts.items() if k not in _UNCOUNTED}
            )
        counts: Counter[str] = Counter()
        for (name, _), count in self.operations.items():
            counts[name] += count
        return counts

    @cached_property
    def operations(self) -> Counter[tuple[str, Place]]:
        """By name and physical qubits."""
        found: Counter[tuple[str, Place]] = Counter()
        for one in self._distinct:
            if one.bodies is None and one.name not in _UNCOUNTED:
                found[one.name, one.place] += one.uses
            for body in one.bodies or ():
                found.update({key: one.turns * count for key, count in body.operations.items()})
        return found

    @cached_property
    def busy_qubits(self) -> set[int]:
        return {qubit for name, place in self.operations if name != "delay" for qubit in place}

    @cached_property
    def two_qubit_gates(self) -> int:
        if not self._has_bodies:
            return self.circuit.num_nonlocal_gates()
        return sum(count for (_, place), count in self.operations.items() if len(place) > 1)

    @cached_property
    def two_qubit_depth(self) -> int:
        return self._depth(2)

    @cached_property
    def depth(self) -> int:
        return self._depth(1)

    @cached_property
    def gates(self) -> int:
        return self.counts.total()

    @cached_property
    def t_gates(self) -> int:
        return self.counts["t"] + self.counts["tdg"]

    @cached_property
    def distinct_layers(self) -> int:
        return len(self._layers)

    @cached_property
    def duration(self) -> float:
        return round(self._timeline.duration, 15)  # so that the order of a sum breaks no tie

    @cached_property
    def loss(self) -> float:
        """Minus the logarithm of the estimated fidelity: gates, waiting and readout."""
        return round(self.loss_without_readout + self.readout_loss, 12)

    @cached_property
    def loss_without_readout(self) -> float:
        return self.inner_loss + float(self.final_waits.sum())

    @cached_property
    def readout_loss(self) -> float:
        """Of its own measurements, and of those that an Estimator will add."""
        added = sum(self.device.calibration.loss("measure", (q,)) for q in self.read_afterwards)
        return self._loss_of(self.measurements.__contains__) + added

    @cached_property
    def read_afterwards(self) -> list[int]:
        return self._readout.among(self.busy_qubits, bool(self.measurements))

    @cached_property
    def measurements(self) -> set[str]:
        """Their names."""
        inner = (body.measurements for one in self._distinct for body in one.bodies or ())
        return {one.name for one in self._distinct if one.measures}.union(*inner)

    @cached_property
    def inner_loss(self) -> float:
        """Of the gates, and of the waiting between each qubit's first operation and its last."""
        return self._loss_of(lambda name: name not in self.measurements) + self._waiting_loss

    @cached_property
    def final_waits(self) -> Any:
        """By qubit, the loss of waiting for an Estimator to read it."""
        waits, read = np.zeros(self._size), self.read_afterwards
        waits[read] = self._timeline.tails()[read] * self._rates[read]
        return waits

    def schedule(self) -> list[tuple[Place, float, float]]:
        """Each operation's qubits, start and end, as late as it can run. Pauses are left out."""
        clocks, found = [0.0] * self._tape.wire_count, []
        for tag, wires in reversed(self._tape.opaque_gates()):
            before_the_end = max((clocks[wire] for wire in wires), default=0.0)
            for wire in wires:
                clocks[wire] = before_the_end + self._seconds[tag]
            if self._distinct[tag].pause is None:
                end = self._timeline.duration - before_the_end
                found.append((self._distinct[tag].place, end - self._seconds[tag], end))
        return found[::-1]

    def _loss_of(self, is_counted: Callable[[str], bool]) -> float:
        return fsum(loss for name, own in self._losses.items() if is_counted(name) for loss in own)

    @cached_property
    def _losses(self) -> dict[str, list[float]]:
        losses, loss = defaultdict(list), self.device.calibration.loss
        for (name, place), count in self.operations.items():
            losses[name].append(count * loss(name, place))
        return losses

    @cached_property
    def _waiting_loss(self) -> float:
        waits = self._timeline.waits()[: self._size]
        if self._is_body:  # its qubits are held from its start to its end
            waits[list(self._places)] = self._timeline.duration
            for one, seconds in zip(self._distinct, self._seconds, strict=True):
                waits[list(one.place)] -= one.uses * seconds * (one.pause is None)
        for one in self._distinct:
            if one.seconds is not None and one.bodies:
                waits[list(one.place)] += max(one.seconds - one.bodies[0].duration, 0)
        inner = (
            one.turns * body._waiting_loss for one in self._distinct for body in one.bodies or ()
        )
        return float(waits @ self._rates) + sum(inner)

    @cached_property
    def _rates(self) -> Any:
        return self.device.calibration.decay(self._size)

    @cached_property
    def _seconds(self) -> list[float]:
        def own(one: _Operation) -> float:
            if one.bodies is not None:
                return max(one.seconds or 0, one.turns * sum(b.duration for b in one.bodies))
            is_pause = one.pause is not None
            return one.pause or 0.0 if is_pause else self.device.calibration.seconds(*one[:2])

        return list(map(own, self._distinct))

    @cached_property
    def _timeline(self) -> Timeline:
        is_pause = [one.pause is not None for one in self._distinct]
        return Timeline(self._tape, _NO_GATES, self._seconds, is_pause)

    @cached_property
    def _layers(self) -> set[int]:
        is_gate = [
            len(one.place) > 1 and one.bodies is None and not one.is_directive
            for one in self._distinct
        ]
        inner = (body._layers for one in self._distinct for body in one.bodies or ())
        return layer_digests(self._tape, is_gate).union(*inner)

    def _depth(self, least_width: int) -> int:
        """Barriers and clbits order gates, as they do for `QuantumCircuit.depth`."""

        def length(one: _Operation) -> int:
            if one.bodies is not None:
                return one.turns * sum(body._depth(least_width) for body in one.bodies)
            return len(one.place) >= least_width and not one.is_directive

        return round(Timeline(self._tape, _NO_GATES, [*map(length, self._distinct)]).duration)

    @property
    def _distinct(self) -> list[_Operation]:
        return self._read[0]

    @cached_property
    def _tape(self) -> Tape:
        """The circuit as opaque gates, whose tags number the distinct operations."""
        _, wires, order = self._read
        gates = ((gate_kinds.OPAQUE, own, (), tag) for tag, own in enumerate(wires))
        return tape_of(
            max(self._size, 1 + max(map(max, filter(None, wires)), default=0)), gates
        ).select(order)

    @cached_property
    def _read(self) -> tuple[list[_Operation], list[Place], list[int]]:
        """The distinct operations, their wires, and the number of each instruction's."""
        tags, order = numbered_steps((circuit := self.circuit).data)
        wire = dict(zip(circuit.qubits, self._places, strict=True))
        wire |= {bit: index for index, bit in enumerate(circuit.clbits, self._size)}
        counts, operations, wires = Counter(order), [], []
        for key, tag in tags.items():
            step = circuit.data[key] if isinstance(key, int) else None
            place = tuple([wire[qubit] for qubit in (key[1] if step is None else step.qubits)])
            bits = () if step is None else tuple(wire[bit] for bit in step.clbits)
            wires.append(place + bits)
            operations.append(
                _Operation(key[0], place, counts[tag]) if step is None else self._lone(step, place)
            )
        return operations, wires, order

    def _lone(self, step: Any, place: Place) -> _Operation:
        plain = _Operation(step.name, place, 1)
        if step.is_control_flow():
            bodies = [Figures(body, self.device, place) for body in step.operation.blocks]
            seconds = stated_seconds(step, self.device.calibration)
            return plain._replace(bodies=bodies, turns=turns_of(step.operation), seconds=seconds)
        if step.is_directive() or step.name == "delay":
            pause = stated_seconds(step, self.device.calibration) or 0.0
            return plain._replace(pause=pause, is_directive=step.is_directive())
        return plain._replace(measures=is_measurement(step))

    @cached_property
    def _own_counts(self) -> Mapping[str, int]:
        return self.circuit.count_ops()

    @cached_property
    def _has_bodies(self) -> bool:
        return not CONTROL_FLOW_OP_NAMES.isdisjoint(self._own_counts)


def placed_instructions(circuit: Any, places: Sequence[int]) -> Iterator[tuple[Any, Place]]:
    """Each instruction with its physical qubits: control flow, and then what it holds."""
    place = dict(zip(circuit.qubits, places, strict=True))
    for instruction in circuit.data:
        qubits = tuple([place[qubit] for qubit in instruction.qubits])
        yield instruction, qubits
        for body in instruction.operation.blocks if instruction.is_control_flow() else ():
            yield from placed_instructions(body, qubits)


def turns_of(control_flow: Any) -> int:
    indices = control_flow.params[0] if control_flow.name == "for_loop" else None
    return len(indices) if isinstance(indices, Sized) else 1


def stated_seconds(step: Any, calibration: Calibration) -> float | None:
    """Of a delay or a box whose length is known."""
    if step.name not in ("delay", "box"):
        return None
    operation = getattr(step, "op", None) or step.operation
    length, unit = operation.duration, operation.unit
    if isinstance(length, expr.Value):
        length, unit = length.value.value(), length.value.unit()
    if not isinstance(length, Real):
        return None
    return float(length) * (calibration.dt or 0.0) if unit == "dt" else apply_prefix(length, unit)
