"""Finds checks: measured qubits that only Cliffords touch and entangle, and whose bits are sure.

A qubit has a new *life* after each reset. A bit also counts as certain if earlier mid-circuit
measurements fix it, as they do in the later rounds of a code, and then those are checks too.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from qiskit_portmatch.checks._zeros import mid_circuit_measurements
from qiskit_portmatch.device import Region, Regions, lifted
from qiskit_portmatch.graph import NativeTape, PauliForm, gate_kinds
from qiskit_portmatch.pauli import PAULI_KINDS, Frame, PauliList, axis_of, members
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS, X, Z
from qiskit_portmatch.routing import without_swaps

_ROTATIONS = frozenset(ROTATION_KINDS.values())


@dataclass(eq=False)
class _Life:
    is_clifford: bool = True
    is_entangled: bool = False
    measurements: list[int] = field(default_factory=list)  # by tag


def checks_in(tape: NativeTape, regions: Regions) -> list[int]:
    """The tags of their measurements."""
    if not any(region.measures for region in regions):
        return []
    form = without_swaps(lifted(tape), 0).form
    return _StabilizerTracker(form, regions).checks() if _has_a_clifford_life(form, regions) else []


def entangled_measurements(tape: NativeTape, regions: Regions) -> list[int]:
    """The tags of those whose qubit has met another, swaps apart."""
    form, met, found = without_swaps(lifted(tape), 0).form, set[int](), list[int]()
    for (_, wires, _), tag in zip(form.records(), form.tags(), strict=True):
        if tag < 0 or regions[tag].needs_edges:
            met.update(wires if len(wires) > 1 else ())
        elif regions[tag].resets:
            met.discard(wires[0])
        elif regions[tag].measures and wires[0] in met:
            found.append(tag)
    return found


def _has_a_clifford_life(form: PauliForm, regions: Regions) -> bool:
    """A quick test, which most circuits fail within their first layers."""
    measured = {wires[0] for tag, wires in form.opaque_gates() if regions[tag].measures}
    if any(region.resets for region in regions):
        return True
    middle, tags = mid_circuit_measurements(form, regions), form.tags()
    for index, kind in enumerate(form.kinds()):
        if kind in _ROTATIONS:
            measured.discard(form.gate(index)[1][0])
        if tags[index] in middle or not measured:
            break
    return bool(measured)


class _StabilizerTracker:
    """Follows the stabilisers from zero. A rotation leaves those that commute with it."""

    def __init__(self, form: PauliForm, regions: Regions) -> None:
        self._form, self._regions = form, regions
        self._frame, self._disturbances = Frame(form.wire_count), PauliList()
        self._lives = [_Life() for _ in range(form.wire_count)]  # by wire
        self._all_lives = list(self._lives)  # by the frame's qubit
        self._most_qubits = form.wire_count + len(regions)
        self._middle = mid_circuit_measurements(form, regions)
        # By its highest bit, each doubt that measurements have settled, and their lives.
        self._settled: dict[int, tuple[int, set[_Life]]] = {}
        self._certain: list[set[_Life]] = []

    def checks(self) -> list[int]:
        for gate, tag in zip(self._form.records(), self._form.tags(), strict=True):
            kind, wires, angles = gate
            if kind not in PAULI_KINDS:
                is_opaque = kind == gate_kinds.OPAQUE
                self._take(self._regions[tag] if is_opaque else Region("", len(wires)), wires, tag)
            elif angles:
                self._rotate(wires[0], axis_of(kind, 0))
            else:
                self._frame.apply(gate)
                for wire in wires if len(wires) > 1 else ():
                    self._see_if_entangled(wire)
        lives = (life for own in self._certain for life in own)
        kept = {life for life in lives if life.is_clifford and life.is_entangled}
        return sorted(tag for life in kept for tag in life.measurements)

    def _rotate(self, wire: int, axis: int) -> None:
        """A qubit in the middle of a long Pauli string is touched too, though by its ladder."""
        self._disturbances.add(pauli := self._frame.image(wire, axis))
        for life in self._lives[wire], *(self._all_lives[at] for at in members(pauli.zs)):
            life.is_clifford &= bool(life.measurements)

    def _take(self, region: Region, wires: tuple[int, ...], tag: int) -> None:
        if region.measures:
            self._measure(wires[0], tag)
            return
        for wire in () if region.only_waits else wires[: region.width]:
            for axis in X, Z:
                self._disturbances.add(self._frame.image(wire, axis))
            self._lives[wire].is_clifford &= bool(self._lives[wire].measurements)
            if region.resets:
                self._frame.renew(wire)
                self._lives[wire] = _Life()
                self._all_lives.append(self._lives[wire])

    def _measure(self, wire: int, tag: int) -> None:
        doubt, lives = self._doubt(wire, Z), {self._lives[wire]}
        self._lives[wire].measurements.append(tag)
        while doubt.bit_length() in self._settled:
            earlier, others = self._settled[doubt.bit_length()]
            doubt, lives = doubt ^ earlier, lives ^ others
        if not doubt and (tag in self._middle or not self._doubt(wire, Z)):
            self._certain.append(lives | {self._lives[wire]})
        elif doubt and tag in self._middle:
            self._settled[doubt.bit_length()] = doubt, lives
        self._disturbances.add(self._frame.image(wire, Z))

    def _see_if_entangled(self, wire: int) -> None:
        life = self._lives[wire]
        if life.is_clifford and not life.is_entangled:
            of_x, of_z = self._doubt(wire, X), self._doubt(wire, Z)
            life.is_entangled = 0 != of_x != of_z != 0

    def _doubt(self, wire: int, axis: int) -> int:
        """Zero if the Pauli has a certain value. Those of a product add, bit by bit."""
        xs, zs, _ = self._frame.image(wire, axis)
        return self._disturbances.clashes(xs, zs) << self._most_qubits | xs
