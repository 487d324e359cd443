"""Circuits whose two-qubit gates are layers of commuting rotations, as in QAOA and Ising models.

One layer is routed with a symbol for each angle. Every second one runs that routing backwards,
which brings the qubits home for nothing.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from math import pi
from typing import NamedTuple

from qiskit_portmatch.graph import (
    AngleValue,
    GateRecord,
    Linear,
    PauliForm,
    Tape,
    as_linear,
    gate_kinds,
    in_layers,
    substituted,
    weighted_sum,
)
from qiskit_portmatch.pauli import angle_of, controlled_kind, inverse, pushed
from qiskit_portmatch.pauli.clifford_group import CLASSES, ROTATION_KINDS, X, Y, Z
from qiskit_portmatch.places import Occupancy, Pair, Routed
from qiskit_portmatch.routing.swap._interactions import Interaction, Interactions
from qiskit_portmatch.routing.swap._writing import InteractionWriter

LEAST_FILL = 0.7  # of all the pairs, in an average layer
_CLIFFORDS = range(gate_kinds.FIRST_CLIFFORD, gate_kinds.FIRST_CONTROLLED)
_TO_Z = {a: next(e for e in range(CLASSES) if pushed(e, a) == Z) for a in (X, Y, Z)}


class Layers(NamedTuple):
    source: Interactions
    pairs: list[Pair]
    steps: int

    def template(self) -> PauliForm:
        """One layer of ZZ rotations, each by the symbol that numbers its pair."""
        form, cx = PauliForm(Tape(self.source.form.wire_count)), controlled_kind(Z, X)
        for symbol, pair in enumerate(self.pairs):
            form.append(cx, pair)
            form.append(ROTATION_KINDS[Z], pair[1:], [Linear(0.0, ((symbol, 1.0),))])
            form.append(cx, pair)
        return form

    def by(self, template: Routed) -> Routed:
        """The whole circuit, from a routing of the template."""
        starts, ends = template.relocation
        writer, number = InteractionWriter(self.source, starts), 0
        forwards = in_layers(template.form)
        ways = [(forwards, ends), (_backwards(forwards), starts)]
        ways_gates = [(form.records(), form.global_phase(), places) for form, places in ways]
        for _, level in groupby(self.source.all, lambda one: one.level):
            layer = []
            for one in level:
                if one.needs_edge:
                    layer.append(one)
                else:
                    writer.write(one)
            if layer:
                self._write(writer, layer, *ways_gates[number % 2])
                number += 1
        return writer.finish()

    def _write(
        self,
        writer: InteractionWriter,
        layer: list[Interaction],
        gates: list[GateRecord],
        phase: AngleValue,
        ends: Sequence[int],
    ) -> None:
        out, axes, parts = writer.out, dict[int, int](), defaultdict(list)
        for one in layer:
            writer.catch_up(one)
            assert one.block and one.block.term
            term = one.block.term
            for wire, axis, weights in zip(one.wires, term.axes, term.weights, strict=False):
                axes[wire] = axis
                if weights:
                    place = (writer.now.places[wire],)
                    out.append(ROTATION_KINDS[axis], place, [angle_of(weights, one.angles)])
            parts[one.pair].append((angle_of(term.weights[2], one.angles), 1.0))
        values = [weighted_sum(parts[pair]) for pair in self.pairs]
        for wire, axis in axes.items():
            _append_clifford(out, _TO_Z[axis], writer.now.places[wire])
        for kind, wires, angles in gates:
            out.append(kind, wires, angles and [substituted(angles[0], values)])
        out.shift_phase(phase)
        writer.now = Occupancy(ends, out.wire_count)
        for wire, axis in axes.items():
            _append_clifford(out, inverse(_TO_Z[axis]), writer.now.places[wire])


def commuting_layers(source: Interactions) -> Layers | None:
    """None unless there are only such layers, and all are on nearly the same pairs."""
    joined = [one for one in source.all if one.needs_edge]
    if not joined or not all(one.block and one.block.term for one in joined):
        return None
    pairs, count = sorted({one.pair for one in joined}), len({one.level for one in joined})
    return Layers(source, pairs, count) if len(joined) >= LEAST_FILL * count * len(pairs) else None


def _append_clifford(out: PauliForm, element: int, wire: int) -> None:
    out.append(gate_kinds.FIRST_CLIFFORD + element % CLASSES, (wire,))
    out.shift_phase(element // CLASSES * pi / 4)


def _backwards(form: PauliForm) -> PauliForm:
    """The inverse of the form with its symbols negated, which is the same layer."""
    out = PauliForm(Tape(form.wire_count))
    out.shift_phase(-as_linear(form.global_phase()).constant)
    for kind, wires, angles in reversed(form.records()):
        if kind in _CLIFFORDS:
            _append_clifford(out, inverse(kind - gate_kinds.FIRST_CLIFFORD), wires[0])
        else:
            linears = map(as_linear, angles)
            out.append(kind, wires, [Linear(-constant, terms) for constant, terms in linears])
    return out
