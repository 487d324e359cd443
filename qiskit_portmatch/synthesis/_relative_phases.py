"""A Toffoli gate that is later uncomputed may leave a phase, which its partner takes back.

Each wire's bit is followed as a parity of unknowns and of products, as in phase folding.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from math import pi
from random import Random
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit.library import C3XGate, C4XGate, CCXGate, CXGate, MCXGate

from qiskit_portmatch.graph import NativeTape, tape_of
from qiskit_portmatch.graph.gate_kinds import KIND, NAME

WIDE_CONTROLS = range(3, 6)  # with more, Qiskit's methods with spare qubits do as well
_DIAGONAL = {"id", "z", "s", "sdg", "t", "tdg", "rz", "p", "u1", "cz", "cs", "csdg", "cp", "cu1"}
_DIAGONAL |= {"crz", "rzz", "ccz", "mcphase"}
_FLIPS = "x", "y", "cx", "cy", "ccx", "rccx", "mcx"


class _Step(NamedTuple):
    name: str | None  # None for what nothing may cross
    wires: Sequence[int]
    state: int = -1  # that its controls need


def with_relative_phases(tape: NativeTape) -> NativeTape:
    """With `rccx`, which takes three CX, for both gates of each such pair."""
    gates = tape.records()
    pairs = list(_pairs(_Step(NAME.get(kind), wires) for kind, wires, _ in gates))
    for first, second, order in pairs:
        gates[first] = KIND["rccx"], gates[first][1], ()
        gates[second] = KIND["rccx"], tuple(gates[second][1][place] for place in order), ()
    tagged = ((*gate, tag) for gate, tag in zip(gates, tape.tags(), strict=True))
    return NativeTape(tape_of(tape.wire_count, tagged, tape.global_phase())) if pairs else tape


def with_wide_relative_phases(circuit: QuantumCircuit) -> QuantumCircuit | None:
    """The same for gates with more controls. None if it has no such pair."""
    if sum(count for name, count in circuit.count_ops().items() if name.startswith("mcx")) < 2:
        return None
    steps = [
        _step_of(step, [circuit.find_bit(q).index for q in step.qubits]) for step in circuit.data
    ]
    new: dict[int, tuple[QuantumCircuit, Sequence[int]]] = {}
    for first, second, order in _pairs(steps):
        if len(order) - 1 in WIDE_CONTROLS:
            for index, places in (first, range(len(order))), (second, order):
                _, wires, state = steps[index]
                flip = _relative_flip([state >> place & 1 for place in places[:-1]])
                new[index] = flip if index == first else flip.inverse(), [wires[p] for p in places]
    out = circuit.copy_empty_like()
    for index, step in enumerate(circuit.data if new else ()):
        out.compose(*new[index], inplace=True) if index in new else out.append(step, copy=False)
    return out if new else None


def _step_of(step: Any, wires: list[int]) -> _Step:
    if step.label is None and step.operation.name.startswith(("cx", "ccx", "mcx")):
        is_flip = getattr(step.operation, "base_class", None) in (
            CXGate,
            CCXGate,
            C3XGate,
            C4XGate,
            MCXGate,
        )
        return _Step("mcx", wires, step.operation.ctrl_state) if is_flip else _Step(None, wires)
    is_known = step.label is None and (step.is_standard_gate() or step.name == "mcphase")
    return _Step(step.name if is_known and wires else None, wires)


def _relative_flip(state: Sequence[int]) -> QuantumCircuit:
    *controls, target = range(len(state) + 1)
    flip, opening = QuantumCircuit(target + 1), QuantumCircuit(target + 1)
    for wire in (wire for wire in controls if not state[wire]):
        opening.x(wire)
    if len(controls) == 3:
        flip.rcccx(*controls, target)
    else:
        flip.mcrx(pi, controls, target)
    return opening & flip & opening


def _pairs(steps: Iterable[_Step]) -> Iterator[tuple[int, int, list[int]]]:
    """Each with the order of the second gate's wires in which they hold what the first's did."""
    fresh = partial(Random(0).getrandbits, 128)  # a label, so that a parity is their XOR
    bits, products, one = defaultdict[int, int](fresh), defaultdict[Hashable, int](fresh), fresh()
    waiting: dict[Hashable, tuple[int, list[int]]] = {}
    for index, (name, wires, state) in enumerate(steps):
        if name in _FLIPS:
            own = [bits[wire] ^ one * (~state >> at & 1) for at, wire in enumerate(wires[:-1])]
            controls, former = frozenset(own), bits[wires[-1]]
            bits[wires[-1]] ^= products[controls] if len(own) > 1 else (*own, one)[0]
            if len(own) > 1 and name != "rccx":
                if partner := waiting.pop((controls, former), None):
                    yield partner[0], index, [*map(own.index, partner[1]), len(own)]
                else:
                    waiting[controls, bits[wires[-1]]] = index, own
        elif name == "swap":
            bits[wires[1]], bits[wires[0]] = bits[wires[0]], bits[wires[1]]
        elif name not in _DIAGONAL:
            for wire in wires[1:] if name in ("ch", "crx", "cry", "cswap") else wires:
                bits[wire] = fresh()
            if name is None:  # the state at a barrier must be the user's
                waiting.clear()
