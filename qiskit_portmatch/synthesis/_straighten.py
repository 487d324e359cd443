"""Pushes the one-qubit Cliffords of a Pauli form as late as they go."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.synthesis._cliffords import (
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
    pending: Vec[int]  # by wire: the Clifford still to come

    def run(self) -> None:
        self.pending.assign(self.tape.wire_count, 0)
        self.out.copy_phase(self.tape)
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
        elif is_controlled(gate.kind):
            self.take_controlled(gate.kind, wire, self.tape.wires[gate.port + 1])
        else:
            for port in range(gate.port, gate.port + gate.width):
                self.flush(self.tape.wires[port])
            self.out.copy_gate(self.tape, index)

    def take_controlled(self, kind: int, wire: int, other: int) -> None:
        first = pulled(self.pending[wire], axis_of(kind, 0))
        second = pulled(self.pending[other], axis_of(kind, 1))
        self.out.add_two(controlled_kind(first & AXIS, second & AXIS), wire, other)
        self.pending[wire] = times(self.pending[wire], sign_correction(first, second, 0))
        self.pending[other] = times(self.pending[other], sign_correction(second, first, 1))

    def flush(self, wire: int) -> None:
        add_clifford(self.out, self.pending[wire], wire)
        self.pending[wire] = 0


def straightened(tape: Tape) -> Tape:
    """An equal tape whose Cliffords stand only before foreign gates and at the end.

    Its controlled gates have positive axes.
    """
    straightener = Straightener()
    straightener.tape, straightener.out = tape, Tape(tape.wire_count)
    with cython.nogil:
        straightener.run()
    return straightener.out
