"""Writes a finished router's steps as a Pauli form, with the phase that its rows do not hold."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._tape import Tape
from qiskit_portmatch.pauli._clifford_phase import PhasedState
from qiskit_portmatch.pauli._rotations import Rotations
from qiskit_portmatch.routing.frame._router import Router

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Angle, RouterStep
    from qiskit_portmatch.graph._angles import PI
    from qiskit_portmatch.pauli._cliffords import (
        X,
        Z,
        add_clifford,
        add_rotation,
        axis_of,
        controlled_kind,
        element_of,
        element_taking,
        inverse,
        is_controlled,
        is_rotation,
    )
    from qiskit_portmatch.pauli._rzz import add_rzz


class Writer:
    router: Router
    rotations: Rotations
    out: Tape
    state: PhasedState  # zeros, after the old Clifford undone and the new one so far
    places: Vec[int]  # by site: its wire in the output
    ends: Vec[int]  # by site: where what started there ends

    def run(self) -> None:
        self.state.reset(self.rotations.qubit_count)
        self.undo_clifford()
        for step in self.router.steps.taken:
            self.write(step)
        for wire in range(self.rotations.qubit_count):
            self.finish_wire(wire)
        self.out.add_phase(Angle(-self.state.eighths_on_zeros() * PI / 4, 0))

    def undo_clifford(self) -> None:
        for index in range(self.rotations.tape.gates.size() - 1, -1, -1):
            kind, first = self.rotations.tape.gates[index].kind, self.rotations.qubit_of(index, 0)
            if is_controlled(kind):
                second = self.rotations.qubit_of(index, 1)
                self.state.apply_controlled(first, axis_of(kind, 0), second, axis_of(kind, 1))
            elif not is_rotation(kind):
                self.state.apply_clifford(first, inverse(element_of(self.rotations.tape, index)))

    def write(self, step: RouterStep) -> None:
        if step.row < 0:
            kind = controlled_kind(step.first_axis, step.second_axis)
            self.out.add_two(kind, self.places[step.first], self.places[step.second])
            self.state.apply_controlled(step.first, step.first_axis, step.second, step.second_axis)
            return
        gate = self.rotations.tape.gates[self.rotations.gates[step.row]]
        angle = self.rotations.tape.angles[gate.angle]
        angle = self.out.forms.adopt(self.rotations.tape.forms, angle)
        if step.second < 0:
            add_rotation(self.out, step.first_axis, self.places[step.first], angle)
        else:
            first, second = self.places[step.first], self.places[step.second]
            add_rzz(self.out, first, step.first_axis, second, step.second_axis, angle)

    def finish_wire(self, wire: int) -> None:
        x_row, z_row = self.rotations.clifford_row(wire, X), self.rotations.clifford_row(wire, Z)
        site = self.router.scores.supports[x_row][0]
        x_axis = self.router.scores.rows.axis(x_row, site) + self.router.scores.rows.sign(x_row)
        z_axis = self.router.scores.rows.axis(z_row, site) + self.router.scores.rows.sign(z_row)
        element = element_taking(x_axis, X, z_axis, Z)
        add_clifford(self.out, element, self.places[site])
        self.state.apply_clifford(site, element)
        self.ends.push_back(site)


def write_routing(router: Router, out: Tape) -> list[int]:
    """Appends to `out`, on the places of the sites. Gives the site on which each site ends.

    The phase of the router's own tape is left to the caller.
    """
    places = router.sites.places
    are_distinct = len(set(places).intersection(range(out.wire_count))) == len(places)
    if not (router.is_done and are_distinct and len(places) == router.sites.size):
        raise ValueError("writing needs a finished router, and a wire for each of its sites")
    writer = Writer()
    writer.router, writer.rotations = router, router.rotations
    writer.out, writer.state = out, PhasedState()
    for place in places:
        writer.places.push_back(place)
    with cython.nogil:
        writer.run()
    return [writer.ends[place] for place in range(writer.ends.size())]
