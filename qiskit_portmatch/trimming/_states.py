"""Leading Cliffords matter only by their state, which is grown again: GHZ states as trees."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.device import Regions, placed_regions
from qiskit_portmatch.graph import PauliForm, Tape, gate_kinds
from qiskit_portmatch.pauli import (
    PAULI_KINDS,
    Frame,
    Pauli,
    controlled_kind,
    final_operations,
    inverse,
    pushed,
    straightened,
)
from qiskit_portmatch.pauli.clifford_group import CLASSES, MINUS, X, Y, Z
from qiskit_portmatch.places import CouplingGraph, Pair
from qiskit_portmatch.synthesis import append_stabilizer_state
from qiskit_portmatch.trimming._trees import TreePrices, balanced_tree, grown_tree

LEAST_GHZ = 4  # qubits, for a state that rotations follow
MOST_GENERAL_QUBITS = 160

# By wire: the signed axes that Z and X of a GHZ state become. One wire alone starts from |+>.
_Group = dict[int, tuple[int, int]]


class Regrowth(NamedTuple):
    form: PauliForm
    places: list[int]  # to which each wire should move, for the trees to lie on the map


def regrown(
    form: PauliForm,
    regions: Regions,
    contract: Contract,
    read: Sequence[Mapping[int, int]] | None,
    coupling: CouplingGraph | None,
    prices: TreePrices,
) -> Regrowth | None:
    """None if it is not worth it. With no rotation, only what is read must be alike.

    Args:
        form: Straightened, and from zero.
        read: The observables' Paulis; None if they are not all that.
    """
    lead, tail = _split_after_the_cliffords(form)
    frame = Frame(form.wire_count)
    for gate in lead.records():
        frame.apply(gate)
    ending = placed_regions(tail, regions)
    is_all = len(tail) == len(ending) == len(final_operations(tail))
    is_sampled = contract.reads == "bits"
    is_all &= all(one.is_barrier or (one.measures and is_sampled) for one, _ in ending)
    groups = None
    if is_all and is_sampled:
        groups = _for_bits(frame, {on[0] for region, on in ending if region.measures})
    elif is_all and contract.reads == "observables" and read is not None:
        groups = _for_values(frame, read)
    if groups is None:
        groups = _for_the_state(frame, lead.used_wires())
    if groups is None:
        return _in_general(lead, tail, coupling)
    if not (is_all or max(map(len, groups), default=0) >= LEAST_GHZ):
        return None
    return _written(groups, tail, coupling, contract.moves_start, prices)


def _split_after_the_cliffords(form: PauliForm) -> tuple[PauliForm, PauliForm]:
    lead, tail, closed = [], [], set[int]()
    for index, (kind, wires, angles) in enumerate(form.records()):
        if angles or kind not in PAULI_KINDS or not closed.isdisjoint(wires):
            tail.append(index)
            closed.update(wires)
        else:
            lead.append(index)
    return form.select(lead), form.select(tail)


def _in_general(
    lead: PauliForm, tail: PauliForm, coupling: CouplingGraph | None
) -> Regrowth | None:
    """On the map where the wires stand, or else on any pairs, for a router to place."""

    def length(form: PauliForm) -> int:
        hops = [coupling.hops[pair] if coupling else 1 for pair in form.pairs()]
        return 2 * sum(hops) - len(hops)

    wires, undoing, graph = lead.used_wires(), Frame(lead.wire_count), None
    if lead.count(2) < len(wires) or len(wires) > MOST_GENERAL_QUBITS:
        return None
    for kind, on, _ in reversed(lead.records()):
        element = kind - gate_kinds.FIRST_CLIFFORD
        undoing.apply((kind + (inverse(element) - element if len(on) == 1 else 0), on, ()))
    if coupling and coupling.within(wires).joins([wires]):
        graph = coupling.graph.copy()
        graph.remove_nodes_from(list(set(range(coupling.size)).difference(wires)))
    out = PauliForm(Tape(lead.wire_count))
    append_stabilizer_state(out, [undoing.image(wire, Z) for wire in wires], graph)
    if length(out) >= length(lead):
        return None
    out.extend(tail)
    return Regrowth(straightened(out), [])


def _signed(axis: int, image: Pauli) -> int:
    return axis + MINUS * (image.quarters == 2)


def _lone(wire: int, axis: int) -> _Group:
    return {wire: (axis % MINUS % 3 + 1, axis)}


def _for_bits(frame: Frame, measured: Collection[int]) -> list[_Group] | None:
    """If each bit is fixed, or is a copy of one of some independent ones."""
    classes, basis, groups = defaultdict(list), list[int](), list[_Group]()
    for wire in sorted(measured):
        classes[frame.image(wire, Z).xs].append(wire)
    groups += [_lone(wire, _signed(Z, frame.image(wire, Z))) for wire in classes.pop(0, ())]
    for xs, wires in classes.items():
        basis.append(reduce(lambda own, other: min(own, own ^ other), basis, xs))
        first = frame.image(wires[0], Z)
        groups.append({w: (_signed(Z, first.times(frame.image(w, Z))), X) for w in wires})
    return groups if all(basis) else None


def _for_values(frame: Frame, read: Sequence[Mapping[int, int]]) -> list[_Group] | None:
    """A product state with the same values, if each wire's own state or one axis gives it."""
    axes, asked = dict[int, int](), defaultdict(set)
    for wire, axis in (item for pauli in read for item in pauli.items()):
        asked[wire].add(axis)
    for wire, own in asked.items():
        fixed = [_signed(a, image) for a in own if not (image := frame.image(wire, a)).xs]
        axes[wire] = min(fixed or {X, Y, Z} - own or own)
    for pauli in read:
        image = reduce(Pauli.times, (frame.image(*item) for item in pauli.items()), Pauli())
        is_fixed = all(axes[wire] % MINUS == axis for wire, axis in pauli.items())
        signs = sum(axes[wire] >= MINUS for wire in pauli)
        if is_fixed == bool(image.xs) or (is_fixed and image.quarters != 2 * (signs % 2)):
            return None
    return [_lone(wire, axis) for wire, axis in axes.items()]


def _for_the_state(frame: Frame, wires: list[int]) -> list[_Group] | None:
    classes: dict[int, dict[int, int]] = defaultdict(dict)  # by X part: the axis of each wire
    for wire, axis in product(wires, (X, Y, Z)):
        classes[frame.image(wire, axis).xs][wire] = axis
    groups = [_lone(w, _signed(a, frame.image(w, a))) for w, a in classes.pop(0, {}).items()]
    left = set(wires).difference(*groups)
    for axes in classes.values():
        if len(axes) > 1 and left.issuperset(axes) and (group := _as_ghz(frame, axes)):
            groups.append(group)
            left -= axes.keys()
    return None if left else groups


def _as_ghz(frame: Frame, axes: dict[int, int]) -> _Group | None:
    root = min(axes)
    first, flips = (
        frame.image(root, axes[root]),
        {wire: axis % 3 + 1 for wire, axis in axes.items()},
    )
    for flip in {X, Y, Z} - {axes[root]}:
        flips[root] = flip
        whole = reduce(Pauli.times, (frame.image(*item) for item in flips.items()))
        if not whole.xs:
            flips[root] = _signed(flips[root], whole)
            return {
                w: (_signed(a, first.times(frame.image(w, a))), flips[w]) for w, a in axes.items()
            }
    return None


def _written(
    groups: list[_Group],
    tail: PauliForm,
    coupling: CouplingGraph | None,
    moves_start: bool,
    prices: TreePrices,
) -> Regrowth:
    out, places = PauliForm(Tape(tail.wire_count)), dict[int, int]()
    for group in sorted(groups, key=len, reverse=True):
        wires = sorted(group)
        root, edges = wires[0], balanced_tree(wires)
        if coupling and len(wires) > 1:
            room = set(coupling.qubits).difference(places.values()) if moves_start else set(wires)
            if tree := grown_tree(coupling, room, len(wires), prices):
                qubits = [tree[0][0], *(child for _, child in tree)]
                holders = dict(zip(qubits, wires if moves_start else qubits, strict=True))
                places |= {wire: qubit for qubit, wire in holders.items()}
                root, edges = holders[qubits[0]], [(holders[a], holders[b]) for a, b in tree]
        _append_ghz(out, group, root, edges)
    out.extend(tail)
    if not (coupling and moves_start):
        return Regrowth(straightened(out), [])
    busy = [wire for wire in out.used_wires() if wire < coupling.size]
    return Regrowth(straightened(out), coupling.completed(places, busy))


def _append_ghz(out: PauliForm, group: _Group, root: int, edges: list[Pair]) -> None:
    def turn(wire: int, of_z: int, of_x: int) -> None:
        element = next(e for e in range(CLASSES) if (pushed(e, Z), pushed(e, X)) == (of_z, of_x))
        out.append(gate_kinds.FIRST_CLIFFORD + element, [wire])

    turn(root, X, Z)
    for edge in edges:
        out.append(controlled_kind(Z, X), edge)
    for wire, axes in group.items():
        turn(wire, *axes)
