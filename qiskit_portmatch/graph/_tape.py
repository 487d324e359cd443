"""The tape: a circuit as flat lists of integers, which every kernel reads and writes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NewType, TypeVar, cast

import cython

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._angles import Forms
from qiskit_portmatch.graph._linear import AngleValue, Linear, weighted_sum

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Angle, Gate
    from qiskit_portmatch.graph._angles import NOT_A_MULTIPLE, PI, TOLERANCE, multiple_of


BOUNDARY = gate_kinds.BOUNDARY
OPAQUE = gate_kinds.OPAQUE
IDENTITY = gate_kinds.IDENTITY
GLOBAL_PHASE = gate_kinds.KIND["global_phase"]
KIND_COUNT = gate_kinds.KIND_COUNT
NO_TAG = -1
TURN_SIGNS = [gate_kinds.TURN_SIGN.get(kind, 0) for kind in range(KIND_COUNT)]

GateRecord = tuple[int, tuple[int, ...], tuple[AngleValue, ...]]
AnyTape = TypeVar("AnyTape", bound="Tape")


class Tape:
    """Gates in an order in which they can run, and a global phase.

    Wires are numbered qubits first, then classical wires. A *port* is one wire of one gate, and is
    numbered by its place in `wires`. Python code fills a tape through `append`, which validates.
    """

    wire_count: int
    gates: Vec[Gate]
    wires: Vec[int]
    angles: Vec[Angle]
    forms: Forms
    phase: float
    phase_forms: Vec[int]  # summed only when asked for: summing as they come is quadratic
    last_append: Vec[int]  # by wire, to notice one that a gate repeats
    append_count: int

    def __init__(self, wire_count: int) -> None:
        self.wire_count = wire_count
        self.forms = Forms()

    def __len__(self) -> int:
        return self.gates.size()

    def __reduce__(self) -> Any:
        gates = [(*self.gate(index), self.gates[index].tag) for index in range(len(self))]
        return tape_of, (self.wire_count, gates, self.global_phase())

    def open_gate(self, kind: int, tag: int) -> int:
        """Starts a gate, whose wires and angles are to be added next."""
        self.gates.push_back(Gate(kind, tag, self.wires.size(), 0, self.angles.size(), 0))
        return self.gates.size() - 1

    def add_wire(self, wire: int) -> None:
        self.wires.push_back(wire)
        self.gates[self.gates.size() - 1].width += 1

    def add_angle(self, angle: Angle) -> None:
        self.angles.push_back(angle)
        self.gates[self.gates.size() - 1].angle_count += 1

    def add_one(self, kind: int, wire: int) -> None:
        self.open_gate(kind, NO_TAG)
        self.add_wire(wire)

    def add_two(self, kind: int, first: int, second: int) -> None:
        self.add_one(kind, first)
        self.add_wire(second)

    def add_phase(self, angle: Angle) -> None:
        self.phase += angle.value
        if not -2 * PI < self.phase < 2 * PI:
            self.phase %= 2 * PI
        if angle.form != 0:
            self.phase_forms.push_back(angle.form)

    def copy_head(self, source: Tape, index: int) -> None:
        """Starts a copy of a gate, whose wires are to be added next."""
        gate = source.gates[index]
        self.open_gate(gate.kind, gate.tag)
        for angle in range(gate.angle, gate.angle + gate.angle_count):
            self.add_angle(self.forms.adopt(source.forms, source.angles[angle]))

    def copy_gate(self, source: Tape, index: int) -> None:
        self.copy_head(source, index)
        for offset in range(source.gates[index].width):
            self.add_wire(source.wire_of(index, offset))

    def copy_phase(self, source: Tape) -> None:
        self.add_phase(Angle(source.phase, 0))
        for form in source.phase_forms:
            self.add_phase(self.forms.adopt(source.forms, Angle(0.0, form)))

    def truncate(self, size: int) -> None:
        if size < self.gates.size():
            self.wires.resize(self.gates[size].port)
            self.angles.resize(self.gates[size].angle)
            self.gates.resize(size)

    def drop_last_if_idle(self) -> None:
        """Drops the last gate if it is a rotation by whole turns."""
        gate = self.gates.back()
        if TURN_SIGNS[gate.kind] != 0:
            turns = multiple_of(self.angles[gate.angle], 2 * PI, TOLERANCE)
            if turns != NOT_A_MULTIPLE:
                self.truncate(self.gates.size() - 1)
                if TURN_SIGNS[gate.kind] < 0 and turns % 2 != 0:
                    self.add_phase(Angle(PI, 0))

    def wire_of(self, index: int, offset: int) -> int:
        return self.wires[self.gates[index].port + offset]

    def append(
        self, kind: int, wires: Sequence[int], angles: Sequence[AngleValue] = (), tag: int = -1
    ) -> None:
        is_free_form = kind == OPAQUE or (gate_kinds.FIRST_CUSTOM <= kind < KIND_COUNT and wires)
        if not is_free_form and gate_kinds.SHAPE.get(kind) != (len(wires), len(angles)):
            raise ValueError(f"no gate of kind {kind} has wires {wires} and angles {angles}")
        self.last_append.resize(self.wire_count, 0)
        self.append_count += 1
        index = self.open_gate(kind, tag)
        for wire in wires:
            if not 0 <= wire < self.wire_count or self.last_append[wire] == self.append_count:
                self.truncate(index)
                raise ValueError(f"wires {wires} are not distinct and below {self.wire_count}")
            self.last_append[wire] = self.append_count
            self.add_wire(wire)
        for angle in angles:
            self.add_angle(self.forms.store(angle))

    def append_unless_idle(self, gate: GateRecord) -> None:
        self.append(gate[0], gate[1], gate[2])
        self.drop_last_if_idle()

    def gate(self, index: int) -> GateRecord:
        """The kind, wires and angles of a gate."""
        if not 0 <= index < self.gates.size():
            raise IndexError(f"no gate {index} among {self.gates.size()}")
        gate = self.gates[index]
        wires = [self.wires[gate.port + offset] for offset in range(gate.width)]
        angles = [self.forms.fetch(self.angles[gate.angle + i]) for i in range(gate.angle_count)]
        return gate.kind, tuple(wires), tuple(angles)

    def records(self) -> list[GateRecord]:
        return [self.gate(index) for index in range(self.gates.size())]

    def tags(self) -> list[int]:
        return [gate.tag for gate in self.gates]

    def kinds(self) -> list[int]:
        return [gate.kind for gate in self.gates]

    def used_wires(self) -> list[int]:
        is_used: Vec[bool]
        is_used.assign(self.wire_count, False)
        for wire in self.wires:
            is_used[wire] = True
        return [wire for wire in range(self.wire_count) if is_used[wire]]

    def global_phase(self) -> AngleValue:
        parts = [(self.forms.fetch(Angle(0.0, form)), 1.0) for form in self.phase_forms]
        return weighted_sum([(self.phase, 1.0), *parts])

    def shift_phase(self, angle: float | Linear) -> None:
        self.add_phase(self.forms.store(angle))

    def select(self: AnyTape, indices: Iterable[int]) -> AnyTape:
        """A tape of some of the gates, with no phase."""
        part = Tape(self.wire_count)
        for index in indices:
            if not 0 <= index < self.gates.size():
                raise IndexError(f"no gate {index} among {self.gates.size()}")
            part.copy_gate(self, index)
        return cast(AnyTape, part)

    def relabelled(self: AnyTape, places: Sequence[int]) -> AnyTape:
        """A copy with wire w on `places[w]`. The wires past those stay."""
        numbers: Vec[int]
        if len(places) > self.wire_count or sorted(places) != list(range(len(places))):
            raise ValueError("the places are not a permutation of the first wires")
        for wire in [*places, *range(len(places), self.wire_count)]:
            numbers.push_back(wire)
        out = Tape(self.wire_count)
        out.extend(self)
        for port in range(out.wires.size()):
            out.wires[port] = numbers[out.wires[port]]
        return cast(AnyTape, out)

    def pair_counts(self) -> Counter[tuple[int, int]]:
        return Counter(self.pairs())

    def pairs(self) -> list[tuple[int, int]]:
        """The wires of each known gate that has two."""
        pairs = []
        for gate in self.gates:
            if gate.width == 2 and gate.kind != OPAQUE:
                pairs.append((self.wires[gate.port], self.wires[gate.port + 1]))
        return pairs

    def opaque_gates(self) -> list[tuple[int, tuple[int, ...]]]:
        """The tag and the wires of each."""
        found = []
        for index in range(self.gates.size()):
            if self.gates[index].kind == OPAQUE:
                found.append((self.gates[index].tag, self.gate(index)[1]))
        return found

    def extend(self, other: Tape) -> None:
        if other is self or other.wire_count > self.wire_count:
            raise ValueError("a tape is extended by another that is no wider")
        for index in range(other.gates.size()):
            self.copy_gate(other, index)
        self.copy_phase(other)

    def count(self, least_width: int) -> int:
        """The number of known gates on at least `least_width` wires."""
        total = 0
        for gate in self.gates:
            if gate.width >= least_width and gate.kind != OPAQUE:
                total += 1
        return total

    def depth(self, least_width: int) -> int:
        """The longest chain of known gates on at least `least_width` wires."""
        levels: Vec[int]
        levels.assign(self.wire_count, 0)
        deepest = 0
        for gate in self.gates:
            level = 0
            for port in range(gate.port, gate.port + gate.width):
                level = max(level, levels[self.wires[port]])
            if gate.width >= least_width and gate.kind != OPAQUE:
                level += 1
            for port in range(gate.port, gate.port + gate.width):
                levels[self.wires[port]] = level
            deepest = max(deepest, level)
        return deepest


# In Qiskit's gates, as it was read from a DAG or will be written to one.
NativeTape = NewType("NativeTape", Tape)
# In one-qubit Cliffords, rotations and Paulis controlled by Paulis, round what cannot be those.
PauliForm = NewType("PauliForm", Tape)


def tape_of(wire_count: int, gates: Iterable[Any], phase: AngleValue = 0.0) -> Tape:
    """A tape of (kind, wires, angles) or (kind, wires, angles, tag) tuples."""
    tape = Tape(wire_count)
    for gate in gates:
        tape.append(*gate)
    tape.shift_phase(phase)
    return tape
