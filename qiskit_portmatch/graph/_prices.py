"""What each gate costs and where it may stand, in the form that kernels consult."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import cython

from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Coupling
    from qiskit_portmatch.graph._angles import NOT_A_MULTIPLE, PI, TOLERANCE, multiple_of
    from qiskit_portmatch.graph._tape import KIND_COUNT, OPAQUE


@dataclass(frozen=True)
class PriceTable:
    """A cost that is a sum over gates, and the places where new gates are allowed."""

    weights: Mapping[int, int]  # by kind
    major: int = 1  # a total counts in these units first, and its remainder after depth
    step: int = 1  # the cost of a typical gate of those that matter most
    slack: int = 0  # and of one that only breaks ties
    depth: int = 0  # of lengthening a chain by one gate
    depth_width: int = 2  # the fewest qubits of a gate that counts in a chain
    pulse: int = 0  # of a one-qubit pulse that lowering will add
    non_clifford: int = 0  # added for each angle that is no multiple of a quarter turn
    kinds: frozenset[int] | None = None  # allowed unless the place says otherwise; None for all
    qubit_kinds: Mapping[int, frozenset[int]] = field(default_factory=dict)
    pair_kinds: Mapping[tuple[int, int], frozenset[int]] | None = None  # None: every pair
    surcharges: Mapping[tuple[int, int], int] = field(default_factory=dict)


class Prices:
    """A `PriceTable`, compiled. It never changes, so threads may share it."""

    table: PriceTable
    weights: Vec[int]
    non_clifford: int
    step: int
    slack: int
    depth: int
    depth_width: int
    pulse: int
    is_coupled: bool
    first_coupling: Vec[int]
    couplings: Vec[Coupling]
    qubit_gate_sets: Vec[int]
    gate_sets: Vec[int]  # a row of KIND_COUNT flags for each; row 0 is the default

    def __init__(self, table: PriceTable) -> None:
        self.table = table
        for kind in range(KIND_COUNT):
            self.weights.push_back(table.weights.get(kind, 0))
        self.non_clifford, self.step, self.slack = table.non_clifford, table.step, table.slack
        self.depth, self.depth_width, self.pulse = table.depth, table.depth_width, table.pulse
        known: dict[Any, int] = {}
        self.add_gate_set(range(KIND_COUNT) if table.kinds is None else table.kinds, known)
        self.qubit_gate_sets.assign(max(table.qubit_kinds, default=-1) + 1, 0)
        for qubit, kinds in table.qubit_kinds.items():
            self.qubit_gate_sets[qubit] = self.add_gate_set(kinds, known)
        self.is_coupled = table.pair_kinds is not None
        for pair, kinds in sorted((table.pair_kinds or {}).items()):
            self.first_coupling.resize(pair[0] + 1, self.couplings.size())
            gate_set = self.add_gate_set(kinds, known)
            self.couplings.push_back(Coupling(pair[1], gate_set, table.surcharges.get(pair, 0)))
        self.first_coupling.push_back(self.couplings.size())

    def __reduce__(self) -> Any:
        return Prices, (self.table,)

    def add_gate_set(self, kinds: Any, known: dict[Any, int]) -> int:
        if kinds not in known:
            known[kinds] = self.gate_sets.size()
            self.gate_sets.resize(self.gate_sets.size() + KIND_COUNT, 0)
            for kind in kinds:
                self.gate_sets[self.gate_sets.size() - KIND_COUNT + kind] = 1
        return known[kinds]

    def find_coupling(self, source: int, target: int) -> int:
        if source + 1 < self.first_coupling.size():
            for index in range(self.first_coupling[source], self.first_coupling[source + 1]):
                if self.couplings[index].target == target:
                    return index
        return -1

    def couples(self, first: int, second: int) -> bool:
        return first != second and (not self.is_coupled or self.find_coupling(first, second) >= 0)

    def allows(self, tape: Tape, index: int) -> bool:
        gate = tape.gates[index]
        first = tape.wires[gate.port]
        if gate.width == 2:
            return self.allows_pair(gate.kind, first, tape.wires[gate.port + 1])
        if gate.width == 1 and first < self.qubit_gate_sets.size():
            return self.gate_sets[self.qubit_gate_sets[first] + gate.kind] != 0
        return (gate.width == 1 or not self.is_coupled) and self.gate_sets[gate.kind] != 0

    def allows_pair(self, kind: int, first: int, second: int) -> bool:
        if not self.is_coupled:
            return self.gate_sets[kind] != 0
        coupling = self.find_coupling(first, second)
        return coupling >= 0 and self.gate_sets[self.couplings[coupling].gate_set + kind] != 0

    def allows_all(self, tape: Tape) -> bool:
        """Whether every gate that we know stands where it may."""
        for index in range(tape.gates.size()):
            if tape.gates[index].kind != OPAQUE and not self.allows(tape, index):
                return False
        return True

    def couples_all(self, tape: Tape) -> bool:
        """Whether every gate that we know on two qubits stands on a coupled pair."""
        for index in range(tape.gates.size()):
            gate = tape.gates[index]
            is_pair = gate.kind != OPAQUE and gate.width == 2
            if is_pair and not self.couples(tape.wire_of(index, 0), tape.wire_of(index, 1)):
                return False
        return True

    def of_gate(self, tape: Tape, index: int) -> int:
        gate = tape.gates[index]
        price = self.weights[gate.kind]
        if self.non_clifford != 0:
            for angle in range(gate.angle, gate.angle + gate.angle_count):
                if multiple_of(tape.angles[angle], PI / 2, TOLERANCE) == NOT_A_MULTIPLE:
                    price += self.non_clifford
        if gate.width == 2 and self.is_coupled:
            coupling = self.find_coupling(tape.wires[gate.port], tape.wires[gate.port + 1])
            if coupling >= 0:
                price += self.couplings[coupling].surcharge
        return price

    def score(self, tape: Tape) -> tuple[int, int, int]:
        """What circuits are compared by; less is better."""
        total = self.total(tape)
        return total // self.table.major, tape.depth(self.depth_width), total

    def total(self, tape: Tape) -> int:
        total = 0
        for index in range(tape.gates.size()):
            total += self.of_gate(tape, index)
        return total
