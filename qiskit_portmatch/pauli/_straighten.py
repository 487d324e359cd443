"""Pushes the one-qubit Cliffords of a Pauli form as late as they go."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._tape import PauliForm, Tape

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.pauli._cliffords import (
        AXIS,
        add_clifford,
        add_rotation,
        axis_of,
        controlled_kind,
        element_of,
        is_controlled,
        is_rotation,
        pulled,
        sign_correction,
        times,
    )


class Straightener:
    tape: Tape
    out: Tape
    cancels_twins: bool
    pending: Vec[int]  # by wire: the Clifford still to come
    last_ports: Vec[int]  # by wire: that of its latest gate if it is controlled, or NONE
    former_ports: Vec[int]  # by port: what its wire's entry was before
    is_cancelled: Vec[bool]  # by gate
    owners: Vec[int]  # by port: its gate

    def run(self) -> None:
        self.pending.assign(self.tape.wire_count, 0)
        self.last_ports.assign(self.tape.wire_count, NONE)
        for index in range(self.tape.gates.size()):
            self.take(index)
        for wire in range(self.tape.wire_count):
            self.flush(wire)

    def take(self, index: int) -> None:
        gate = self.tape.gates[index]
        wire = self.tape.wires[gate.port]
        element = element_of(self.tape, index)
        if element != NONE:
            self.pending[wire] = times(element, self.pending[wire])
        elif is_rotation(gate.kind):
            angle = self.out.forms.adopt(self.tape.forms, self.tape.angles[gate.angle])
            add_rotation(self.out, pulled(self.pending[wire], axis_of(gate.kind, 0)), wire, angle)
            self.last_ports[wire] = NONE
        elif is_controlled(gate.kind):
            self.take_controlled(gate.kind, wire, self.tape.wires[gate.port + 1])
        else:
            for port in range(gate.port, gate.port + gate.width):
                self.flush(self.tape.wires[port])
            self.out.copy_gate(self.tape, index)

    def take_controlled(self, kind: int, wire: int, other: int) -> None:
        first = pulled(self.pending[wire], axis_of(kind, 0))
        second = pulled(self.pending[other], axis_of(kind, 1))
        if not (self.cancels_twins and self.cancel(first & AXIS, second & AXIS, wire, other)):
            self.add_controlled(controlled_kind(first & AXIS, second & AXIS), wire, other)
        self.pending[wire] = times(self.pending[wire], sign_correction(first, second, 0))
        self.pending[other] = times(self.pending[other], sign_correction(second, first, 1))

    def cancel(self, axis: int, other_axis: int, wire: int, other: int) -> bool:
        """Cancels the gate's twin if it is just before. A walk takes long over nested pairs."""
        port, other_port = self.last_ports[wire], self.last_ports[other]
        if port == NONE or other_port == NONE or self.owners[port] != self.owners[other_port]:
            return False
        twin = self.out.gates[self.owners[port]]
        if axis_of(twin.kind, port - twin.port) != axis:
            return False
        if axis_of(twin.kind, other_port - twin.port) != other_axis:
            return False
        self.is_cancelled[self.owners[port]] = True
        self.last_ports[wire] = self.former_ports[port]
        self.last_ports[other] = self.former_ports[other_port]
        return True

    def add_controlled(self, kind: int, wire: int, other: int) -> None:
        port = self.out.wires.size()
        self.owners.resize(port + 2, self.out.gates.size())
        self.former_ports.resize(port, NONE)
        self.former_ports.push_back(self.last_ports[wire])
        self.former_ports.push_back(self.last_ports[other])
        self.last_ports[wire], self.last_ports[other] = port, port + 1
        self.out.add_two(kind, wire, other)
        self.is_cancelled.resize(self.out.gates.size(), False)

    def copy_survivors(self, result: Tape) -> None:
        self.is_cancelled.resize(self.out.gates.size(), False)
        for index in range(self.out.gates.size()):
            if not self.is_cancelled[index]:
                result.copy_gate(self.out, index)
        result.copy_phase(self.tape)
        result.copy_phase(self.out)

    def flush(self, wire: int) -> None:
        self.last_ports[wire] = NONE
        add_clifford(self.out, self.pending[wire], wire)
        self.pending[wire] = 0


def straightened(tape: PauliForm, cancels_twins: bool = True) -> PauliForm:
    """An equal tape whose Cliffords stand only before foreign gates and at the end.

    Its controlled gates have positive axes, and with `cancels_twins` none follows its twin.
    """
    straightener = Straightener()
    straightener.tape, straightener.out = tape, Tape(tape.wire_count)
    straightener.cancels_twins = cancels_twins
    result = Tape(tape.wire_count)
    with cython.nogil:
        straightener.run()
        straightener.copy_survivors(result)
    return PauliForm(result)
