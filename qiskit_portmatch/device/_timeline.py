"""Schedules a tape as late as it can run, which is how devices run it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython
import numpy as np

from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from qiskit_portmatch._native import Vec, doubles, ints, scramble
    from qiskit_portmatch._structs import Calibrated
    from qiskit_portmatch.graph._tape import KIND_COUNT, OPAQUE


class GateTable:
    """The seconds and the loss of each gate. It never changes, so threads may share it."""

    local: Vec[Vec[Calibrated]]  # by the gate's first qubit
    anywhere: Vec[Calibrated]  # by kind

    def __init__(self, gates: Iterable[tuple[int, tuple[int, ...], float, float]] = ()) -> None:
        """Args: gates: Each one's kind, qubits, seconds and loss. No qubits stand for any."""
        self.anywhere.assign(KIND_COUNT, Calibrated(0, -1, 0.0, 0.0))
        for kind, place, seconds, loss in gates:
            if not (0 <= kind < KIND_COUNT and min(place, default=0) >= 0):
                raise ValueError(f"no gate of kind {kind} stands on {place}")
            if not place:
                self.anywhere[kind] = Calibrated(kind, -1, seconds, loss)
                continue
            if place[0] >= self.local.size():
                self.local.resize(place[0] + 1)
            partner = place[1] if len(place) > 1 else -1
            self.local[place[0]].push_back(Calibrated(kind, partner, seconds, loss))

    def look_up(self, tape: Tape, index: int) -> Calibrated:
        """A gate that its edge lacks will be translated to one that the edge has."""
        gate = tape.gates[index]
        found = self.anywhere[gate.kind]
        for side in range(min(gate.width, 2)):
            wire = tape.wires[gate.port + side]
            partner = tape.wires[gate.port + 1 - side] if gate.width > 1 else -1
            for place in range(self.local[wire].size() if wire < self.local.size() else 0):
                entry = self.local[wire][place]
                if entry.partner == partner and entry.kind == gate.kind:
                    return entry
                if entry.partner == partner and partner >= 0:
                    found = entry
        return found


class Timeline:
    """Its clocks run backwards, from the end of the circuit."""

    duration: float
    gate_loss: float  # of the gates that are not opaque
    tape: Tape
    table: GateTable
    lengths: Vec[float]  # by tag
    is_pause: Vec[int]  # by tag: whether the qubits merely wait, as at a barrier or a delay
    clocks: Vec[float]  # by wire
    starts: Vec[float]  # of its earliest operation so far; -1 before there is one
    ends: Vec[float]  # of its last operation
    idle: Vec[float]
    pulse_counts: Vec[int]

    def __init__(
        self,
        tape: Tape,
        table: GateTable,
        lengths: Sequence[float] = (),
        is_pause: Sequence[bool] = (),
    ) -> None:
        """An opaque gate past the end of the lists is an operation that takes no time."""
        self.tape, self.table = tape, table
        self.lengths, self.is_pause = doubles(np.array(lengths)), ints(np.array(is_pause))
        with cython.nogil:
            self.clocks.assign(self.tape.wire_count, 0.0)
            self.starts.assign(self.tape.wire_count, -1.0)
            self.ends.assign(self.tape.wire_count, 0.0)
            self.idle.assign(self.tape.wire_count, 0.0)
            self.pulse_counts.assign(self.tape.wire_count, 0)
            for index in range(self.tape.gates.size() - 1, -1, -1):
                self.take(index)

    def waits(self) -> Any:
        """By wire, the seconds that it waits between its first operation and its last."""
        return np.array([seconds for seconds in self.idle])

    def tails(self) -> Any:
        """By wire, the seconds from its last operation to the end."""
        return np.array([seconds for seconds in self.ends])

    def busy_wires(self) -> list[int]:
        """Those that do more than pause."""
        return [wire for wire in range(self.tape.wire_count) if self.starts[wire] >= 0]

    def pulses(self) -> Any:
        """By wire, its one-qubit gates that have an error."""
        return np.array([count for count in self.pulse_counts])

    def take(self, index: int) -> None:
        gate = self.tape.gates[index]
        end, seconds, is_pause = 0.0, 0.0, False
        if gate.kind != OPAQUE:
            entry = self.table.look_up(self.tape, index)
            seconds = entry.seconds
            self.gate_loss += entry.loss
            if gate.width == 1 and entry.loss > 0:
                self.pulse_counts[self.tape.wires[gate.port]] += 1
        elif 0 <= gate.tag < self.lengths.size():
            seconds = self.lengths[gate.tag]
            is_pause = gate.tag < self.is_pause.size() and self.is_pause[gate.tag] != 0
        for port in range(gate.port, gate.port + gate.width):
            end = max(end, self.clocks[self.tape.wires[port]])
        for port in range(gate.port, gate.port + gate.width):
            wire = self.tape.wires[port]
            self.clocks[wire] = end + seconds
            if not is_pause:
                if self.starts[wire] < 0:
                    self.ends[wire] = end
                else:
                    self.idle[wire] += end - self.starts[wire]
                self.starts[wire] = end + seconds
        self.duration = max(self.duration, end + seconds)


def layer_digests(tape: Tape, is_gate_by_tag: Sequence[bool] = ()) -> set[int]:
    """One for each set of edges on which gates run together, each gate as early as it can."""
    levels: Vec[int]
    digests: Vec[int]
    flags = ints(np.array(is_gate_by_tag))
    levels.assign(tape.wire_count, 0)
    for gate in tape.gates:
        is_gate = gate.kind != OPAQUE or (0 <= gate.tag < flags.size() and flags[gate.tag] != 0)
        level = digest = 0
        for port in range(gate.port, gate.port + gate.width):
            level = max(level, levels[tape.wires[port]])
            digest += scramble(tape.wires[port] + 1)
        if is_gate and gate.width > 1:
            digests.resize(max(digests.size(), level + 1), 0)
            digests[level] += scramble(digest)
            level += 1
        for port in range(gate.port, gate.port + gate.width):
            levels[tape.wires[port]] = level
    return {digest for digest in digests}
