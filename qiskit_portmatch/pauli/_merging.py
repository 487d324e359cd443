"""Merges rotations about the same Pauli, across a whole Pauli form.

Each rotation is simulated as a measurement of its axis. Two that see the same label are about the
same Pauli with only commuting rotations between them, so the later moves into the earlier, its
*host*. A round takes time linear in the gates, times at most the qubits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cython
import numpy as np

from qiskit_portmatch.graph._tape import PauliForm, Tape
from qiskit_portmatch.pauli._stabilizers import LabelledState

if not cython.compiled:
    from qiskit_portmatch._native import Vec, check_signals, load
    from qiskit_portmatch._structs import Angle, Host
    from qiskit_portmatch.graph._angles import NOT_A_MULTIPLE, PI, TOLERANCE, multiple_of
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.pauli._cliffords import (
        X,
        Z,
        axis_of,
        element_of,
        is_controlled,
        is_rotation,
    )

# The state grows with the square of its qubits, so a wider circuit is merged in stretches.
MOST_QUBITS = 2048
MOST_ROUNDS = 6
SLICE_GATES = 2000


def merge_rotations(
    tape: PauliForm,
    is_late: Callable[[], bool],
    is_frozen: Sequence[bool] = (),
    merges_cliffords: bool = False,
) -> int:
    """Changes the tape's angles in place, leaving zero for each rotation moved; counts those.

    Args:
        is_frozen: For each gate, whether its angle must stay.
        merges_cliffords: Whether rotations by quarter turns are merged too.
    """
    merger = Merger(tape, is_frozen)
    total = merger.run_round(True, is_late) if merges_cliffords else 0
    # A merge can leave a Clifford, which frees others.
    for _ in range(MOST_ROUNDS):
        merges = merger.run_round(False, is_late)
        total += merges
        if merges == 0:
            break
    return total + (merger.run_round(True, is_late) if merges_cliffords and total else 0)


class Merger:
    tape: Tape
    state: LabelledState
    is_frozen: Vec[int]
    qubits: Vec[int]  # by wire: its qubit in the state, or NONE
    tracked: Vec[int]  # the wires that have one
    capacity: int
    hosts: Any  # by the key of their label
    merges: int
    merges_cliffords: bool

    def __init__(self, tape: Tape, is_frozen: Sequence[bool]) -> None:
        self.tape, self.state = tape, LabelledState()
        load(self.is_frozen, np.array(is_frozen, int))
        self.is_frozen.resize(self.tape.gates.size(), False)
        self.qubits.assign(self.tape.wire_count, NONE)
        self.capacity = min(len(tape.used_wires()), MOST_QUBITS)

    def run_round(self, merges_cliffords: bool, is_late: Callable[[], bool]) -> int:
        self.merges, self.merges_cliffords = 0, merges_cliffords
        self.restart()
        first = 0
        while first < self.tape.gates.size() and not is_late():
            check_signals()
            with cython.nogil:
                for index in range(first, min(first + SLICE_GATES, self.tape.gates.size())):
                    if self.track(index):
                        self.take(index)
            first += SLICE_GATES
        return self.merges

    def restart(self) -> None:
        while not self.tracked.empty():
            self.qubits[self.tracked.pop()] = NONE
        self.hosts.clear()
        self.state.reset(self.capacity)

    def track(self, index: int) -> bool:
        """Gives each wire of a gate a qubit, in a new stretch if need be, unless too wide."""
        gate = self.tape.gates[index]
        needed = self.tracked.size()
        for port in range(gate.port, gate.port + gate.width):
            needed += 1 if self.qubits[self.tape.wires[port]] == NONE else 0
        if needed > self.capacity:
            self.restart()
        if not 0 < gate.width <= self.capacity:
            return False
        for port in range(gate.port, gate.port + gate.width):
            if self.qubits[self.tape.wires[port]] == NONE:
                self.qubits[self.tape.wires[port]] = self.tracked.size()
                self.tracked.push_back(self.tape.wires[port])
        return True

    def take(self, index: int) -> None:
        gate = self.tape.gates[index]
        qubit = self.qubits[self.tape.wires[gate.port]]
        element = element_of(self.tape, index)
        if element != NONE and not self.is_mergeable_clifford(index):
            self.state.apply_clifford(qubit, element)
        elif is_rotation(gate.kind):
            self.state.measure(qubit, axis_of(gate.kind, 0))
            if not self.is_frozen[index]:
                self.merge(index)
        elif is_controlled(gate.kind):
            other = self.qubits[self.tape.wires[gate.port + 1]]
            self.state.apply_controlled(qubit, axis_of(gate.kind, 0), other, axis_of(gate.kind, 1))
        else:
            # No stabilizer that touches a qubit survives both measurements.
            for port in range(gate.port, gate.port + gate.width):
                self.state.measure(self.qubits[self.tape.wires[port]], Z)
                self.state.measure(self.qubits[self.tape.wires[port]], X)

    def is_mergeable_clifford(self, index: int) -> bool:
        gate = self.tape.gates[index]
        if not self.merges_cliffords or not is_rotation(gate.kind) or self.is_frozen[index]:
            return False
        return multiple_of(self.tape.angles[gate.angle], 2 * PI, TOLERANCE) == NOT_A_MULTIPLE

    def merge(self, index: int) -> None:
        label = self.state.label
        if not self.hosts.count(label.key) or self.hosts[label.key].check != label.check:
            self.hosts[label.key] = Host(index, label.check, self.state.is_negative)
            return
        host = self.hosts[label.key]
        into, own = self.tape.gates[host.index].angle, self.tape.gates[index].angle
        sign = 1.0 if host.is_negative == self.state.is_negative else -1.0
        self.tape.angles[into] = self.tape.forms.add(
            self.tape.angles[into], self.tape.angles[own], sign
        )
        self.tape.angles[own] = Angle(0.0, 0)
        self.merges += 1
