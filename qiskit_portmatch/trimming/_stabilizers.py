"""Goes forwards from zero, with the stabilisers that still hold.

A rotation about one of them is a phase. Two rotations that differ by one of them are the same.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from qiskit_portmatch.device import Regions
from qiskit_portmatch.graph import (
    ANGLE_TOLERANCE,
    AngleValue,
    Linear,
    PauliForm,
    Tape,
    gate_kinds,
    weighted_sum,
)
from qiskit_portmatch.pauli import Frame, Pauli, axis_of, members, straightened
from qiskit_portmatch.pauli.clifford_group import X, Z
from qiskit_portmatch.routing import PAULI_KINDS

MOST_HOSTS = 8  # earlier rotations that are tried for one


class _Kept:
    """Rotations, numbered in order. A set of them is an int, with a bit for each."""

    def __init__(self) -> None:
        self.paulis: list[Pauli] = []
        self._with_x, self._with_z = defaultdict[int, int](int), defaultdict[int, int](int)

    def add(self, pauli: Pauli) -> int:
        self.paulis.append(pauli)
        self.toggle(len(self.paulis) - 1)
        return len(self.paulis) - 1

    def toggle(self, number: int) -> None:
        for qubit in members(self.paulis[number].xs):
            self._with_x[qubit] ^= 1 << number
        for qubit in members(self.paulis[number].zs):
            self._with_z[qubit] ^= 1 << number

    def clashes(self, xs: int, zs: int) -> int:
        found = 0
        for qubit in members(xs):
            found ^= self._with_z[qubit]
        for qubit in members(zs):
            found ^= self._with_x[qubit]
        return found

    def host_for(self, pauli: Pauli, clashes: int, hosts: list[int]) -> int | None:
        """One that it can move back to, where the two differ by a stabiliser."""
        for host in reversed(hosts[-MOST_HOSTS:]):
            if clashes >> host:
                return None
            if not self.clashes(0, pauli.zs ^ self.paulis[host].zs) & (1 << host) - 1:
                return host
        return None


def from_zero(form: PauliForm, regions: Regions, starts_at_zero: bool) -> PauliForm:
    """Up to its phase. Args: form: Straightened. starts_at_zero: Or else only a reset makes one."""
    frame, kept, tags = Frame(form.wire_count), _Kept(), form.tags()
    hosts: dict[int, list[int]] = defaultdict(list)  # by their X part
    places: dict[int, int] = {}  # by rotation: its gate
    angles: dict[int, AngleValue] = {}  # by gate
    for wire in () if starts_at_zero else form.used_wires():
        kept.add(frame.image(wire, X))
    for index, (kind, wires, own) in enumerate(gates := form.records()):
        if kind not in PAULI_KINDS:
            region = regions[tags[index]] if kind == gate_kinds.OPAQUE else None
            hosts.clear()  # nothing crosses it
            _disturb(frame, kept, region.name if region else "", wires[: region and region.width])
        elif not own:
            frame.apply(gates[index])
        else:
            pauli, angles[index] = frame.image(wires[0], axis_of(kind, 0)), 0.0
            if not (clashes := kept.clashes(pauli.xs, pauli.zs)) and not pauli.xs:
                continue
            if (host := kept.host_for(pauli, clashes, hosts[pauli.xs])) is None:
                hosts[pauli.xs].append(number := kept.add(pauli))
                places[number], angles[index] = index, own[0]
                continue
            sign = 1.0 if pauli.quarters == kept.paulis[host].quarters else -1.0
            total = angles[places[host]] = weighted_sum(
                [(angles[places[host]], 1.0), (own[0], sign)]
            )
            if not isinstance(total, Linear) and abs(total) < ANGLE_TOLERANCE:
                kept.toggle(host)
                hosts[pauli.xs].remove(host)
    return with_angles(form, angles)


def with_angles(form: PauliForm, angles: Mapping[int, AngleValue]) -> PauliForm:
    """Args: angles: New ones for some rotations, by gate."""
    out = PauliForm(Tape(form.wire_count))
    out.shift_phase(form.global_phase())
    for index, ((kind, wires, own), tag) in enumerate(
        zip(form.records(), form.tags(), strict=True)
    ):
        out.append(kind, wires, (angles[index],) if index in angles else own, tag)
    return straightened(out)


def _disturb(frame: Frame, kept: _Kept, name: str, qubits: tuple[int, ...]) -> None:
    """An operation spares the stabilisers that any rotations in its place would."""
    for wire in () if name in ("barrier", "delay") else qubits:
        kept.add(frame.image(wire, Z))
        if name != "measure":
            kept.add(frame.image(wire, X))
        if name == "reset":
            frame.renew(wire)
