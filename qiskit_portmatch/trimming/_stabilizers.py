"""Goes forwards from zero, with the stabilisers that still hold.

A rotation about one of them is a phase. Two rotations that differ by one of them are the same.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from qiskit_portmatch.checks import Zeros
from qiskit_portmatch.device import Region, Regions
from qiskit_portmatch.graph import (
    ANGLE_TOLERANCE,
    AngleValue,
    Linear,
    PauliForm,
    Tape,
    gate_kinds,
    weighted_sum,
)
from qiskit_portmatch.pauli import PAULI_KINDS, Frame, Pauli, PauliList, axis_of, straightened
from qiskit_portmatch.pauli.clifford_group import X, Z

# Of two computed angles that should cancel, and of all such: well within what counts as exact.
RESIDUE, MOST_RESIDUES = 1e-9, 2e-8
MOST_HOSTS = 8  # earlier rotations that are tried for one


class _Kept(PauliList):
    """The rotations so far."""

    def host_for(self, pauli: Pauli, clashes: int, hosts: list[int]) -> int | None:
        """One that it can move back to, where the two differ by a stabiliser."""
        for host in reversed(hosts[-MOST_HOSTS:]):
            if clashes >> host:
                return None
            if not self.clashes(0, pauli.zs ^ self.paulis[host].zs) & (1 << host) - 1:
                return host
        return None


def from_zero(form: PauliForm, regions: Regions, zeros: Zeros) -> PauliForm:
    """Up to its phase; the same object if no angle changes. Args: form: Straightened."""
    frame, kept, tags = Frame(form.wire_count), _Kept(), form.tags()
    hosts: dict[int, list[int]] = defaultdict(list)  # by their X part
    places: dict[int, int] = {}  # by rotation: its gate
    angles: dict[int, AngleValue] = {}  # by gate
    room = MOST_RESIDUES
    for wire in sorted(set(form.used_wires()) - zeros.wires):
        kept.add(frame.image(wire, X))
    for index, (kind, wires, own) in enumerate(gates := form.records()):
        if kind not in PAULI_KINDS:
            is_opaque = kind == gate_kinds.OPAQUE
            region = regions[tags[index]] if is_opaque else Region("", len(wires))
            hosts.clear()  # nothing crosses it
            _disturb(frame, kept, region, wires[: region.width])
            if tags[index] in zeros.resets:
                frame.renew(wires[0])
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
            if not isinstance(total, Linear) and abs(total) < max(
                min(RESIDUE, room), ANGLE_TOLERANCE
            ):
                angles[places[host]], room = 0.0, room - abs(total)
                kept.toggle(host)
                hosts[pauli.xs].remove(host)
    changed = {index: angle for index, angle in angles.items() if angle != gates[index][2][0]}
    return straightened(with_angles(form, changed)) if changed else form


def with_angles(form: PauliForm, angles: Mapping[int, AngleValue]) -> PauliForm:
    """Gate for gate. Args: angles: New ones for some rotations, by gate."""
    out = PauliForm(Tape(form.wire_count))
    out.shift_phase(form.global_phase())
    for index, tag in enumerate(form.tags()):
        kind, wires, own = form.gate(index)
        out.append(kind, wires, (angles[index],) if index in angles else own, tag)
    return out


def _disturb(frame: Frame, kept: _Kept, region: Region, qubits: tuple[int, ...]) -> None:
    """An operation spares the stabilisers that any rotations in its place would."""
    for wire in () if region.only_waits else qubits:
        kept.add(frame.image(wire, Z))
        if not region.measures:
            kept.add(frame.image(wire, X))
