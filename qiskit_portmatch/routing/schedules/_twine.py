"""A schedule for dense two-body layers, which greedy moves do not find.

One qubit is carried down a line by two-gate moves, and every other wire is left holding its parity
with that qubit. The next carry starts from there, and one ladder at the end decodes. So n² - 1 CX
show every pair of n qubits (Klaver and others, arXiv:2408.10907; Dreier and others,
arXiv:2501.14020). The frame router follows these gates, and places each rotation as it appears.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, pairwise
from math import pi
from statistics import fmean
from typing import NamedTuple

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.graph import PauliForm, Tape, weighted_sum
from qiskit_portmatch.pauli import (
    Rotations,
    controlled_kind,
    pushed,
    segments_of,
    times,
    unplaced_rotations,
)
from qiskit_portmatch.pauli.clifford_group import MINUS, ROTATION_KINDS, X, Z, quarter_turn_table
from qiskit_portmatch.places import CouplingGraph, Pair, Routed
from qiskit_portmatch.routing.frame._router import Router
from qiskit_portmatch.routing.frame._routing import frame_routed
from qiskit_portmatch.routing.frame._settings import Settings
from qiskit_portmatch.routing.frame._sites import Sites
from qiskit_portmatch.routing.placement._tracks import longest_path

LEAST_DENSITY = 0.3  # the share of all pairs that interact
LEAST_QUBITS = 4
LEAST_PARTNERS = 2  # pairs for each qubit
CLOSING_WORK = 10**8
_FOLLOWING = Settings(
    clifford_weight=0.0,
    power=1.0,
    layer_weight=0.5,
    turn_weight=1.0,
    view=1,
    is_by_layer=False,
    clifford_power=1.0,
    patience=1,
)
_CX = controlled_kind(Z, X)
_QUARTER_TURNS = quarter_turn_table()[:, 1].tolist()  # by axis


def twined(
    form: PauliForm, coupling: CouplingGraph, contract: Contract, most_gates: float
) -> Routed | None:
    """None unless the form is dense and two-body, and the coupling has a line for it."""
    pairs = {frozenset(pair) for pair in form.pair_counts()}
    wires = sorted(set().union(*pairs))
    gates = len(wires) ** 2 - 1
    if len(wires) < LEAST_QUBITS or gates > most_gates or 2 * len(pairs) < LEAST_DENSITY * gates:
        return None

    order = _carrying_order(form, wires)
    if not (order and (line := _line_for(order, coupling, contract))):
        return None
    out, back = list(_round(line)), list(_round(_Line(line.path[::-1], {})))
    # A round reverses the line, and the next may start from either end.
    plans = [[out]] if line.hosts else [[out], [back], [out, back], [back, out]]
    places = dict(zip(order, [*line.path, *reversed(line.hosts)], strict=True))
    return _on_a_line(form, places, line, plans, coupling, contract, most_gates)


def laddered(
    form: PauliForm, coupling: CouplingGraph, contract: Contract, most_gates: float
) -> Routed | None:
    """For a band, as in a Fourier transform without its smallest rotations. No qubit moves."""
    pairs = {(min(pair), max(pair)) for pair in form.pair_counts()}
    wires = sorted(set().union(*pairs))
    if not LEAST_PARTNERS * len(wires) < len(pairs) < most_gates / 2:
        return None
    order = _carrying_order(form, wires) or []
    turn, lasts = {wire: index for index, wire in enumerate(order)}, list(range(len(order)))
    for early, late in (sorted(map(turn.__getitem__, pair)) for pair in pairs if order):
        lasts[early] = max(lasts[early], late)
    gates = list(_ladders(lasts))
    if len(gates) > most_gates or not (order and (line := _line_for(order, coupling, contract))):
        return None
    hosts = {qubit: qubit for qubit in line.path} | line.hosts
    seats = sorted(hosts, key=lambda qubit: line.path.index(hosts[qubit]))
    plan = [gate for a, b in gates for gate in line.reaching(seats[a], seats[b])]
    places = dict(zip(order, seats, strict=True))
    return _on_a_line(form, places, line, [[plan]], coupling, contract, most_gates)


class _Line(NamedTuple):
    path: list[int]
    hosts: dict[int, int]  # on the path, of each qubit at its side; in the path's order

    def reaching(self, control: int, target: int) -> list[Pair]:
        """A CX between neighbours in the order of the line, where a side follows its host."""
        middle = next((self.hosts[q] for q in (control, target) if q in self.hosts), control)
        if middle in (control, target):
            return [(control, target)]
        return [(middle, target), (control, middle)] * 2


def _line_for(order: list[int], coupling: CouplingGraph, contract: Contract) -> _Line | None:
    """With sides if the map has no path that is long enough."""
    if not contract.moves_start:
        is_a_path = all(coupling.graph.has_edge(*pair) for pair in pairwise(order))
        return _Line(order, {}) if is_a_path else None
    path, hosts = list(longest_path(coupling, len(order))), dict[int, int]()
    for host in path:
        for side in sorted(set(coupling.graph.neighbors(host)).difference(path, hosts))[:1]:
            hosts |= {side: host} if len(path) + len(hosts) < len(order) else {}
    return _Line(path, hosts) if len(path) + len(hosts) == len(order) else None


def _on_a_line(
    form: PauliForm,
    places: dict[int, int],
    line: _Line,
    plans: list[list[list[Pair]]],
    coupling: CouplingGraph,
    contract: Contract,
    most_gates: float,
) -> Routed | None:
    starts = list(range(coupling.size))
    if contract.moves_start:
        busy = [wire for wire in form.used_wires() if wire < coupling.size]
        if len(busy) > len(coupling.qubits):
            return None
        starts = coupling.completed(places, busy)

    def solve(rotations: Rotations, sites: Sites, most: float) -> Router | None:
        site = {place: index for index, place in enumerate(sites.places)}
        own = [[[(site[a], site[b]) for a, b in gates] for gates in plan] for plan in plans]
        return _followed(rotations, sites, own, most)

    track = CouplingGraph(
        coupling.size, coupling.qubits, [*pairwise(line.path), *line.hosts.items()]
    )
    return frame_routed(form, track, starts, solve, most_gates, contract.moves_end)


def starred(
    form: PauliForm, coupling: CouplingGraph, moves_end: bool, most_gates: float
) -> Routed | None:
    """With every pair coupled nothing need be carried, and a pair shows after one gate."""
    pairs = {(min(pair), max(pair)) for pair in form.pair_counts()}
    wires = sorted(set().union(*pairs))
    order = _carrying_order(form, wires) if len(pairs) > LEAST_PARTNERS * len(wires) else None
    if order is None:
        return None
    turn = {wire: index for index, wire in enumerate(order)}
    firsts = list(range(len(order)))
    for early, late in (sorted(map(turn.__getitem__, pair)) for pair in pairs):
        firsts[late] = min(firsts[late], early)
    gates = [(order[control], order[target]) for control, target in _star(firsts)]
    if len(gates) > most_gates:
        return None

    def solve(rotations: Rotations, sites: Sites, most: float) -> Router | None:
        site = {place: index for index, place in enumerate(sites.places)}
        return _followed(rotations, sites, [[[(site[a], site[b]) for a, b in gates]]], most)

    track = CouplingGraph(coupling.size, wires, {*pairs, *gates})
    return frame_routed(form, track, range(coupling.size), solve, most_gates, moves_end)


def _carrying_order(form: PauliForm, wires: list[int]) -> list[int] | None:
    """By how early a wire's two-body rotations come, in the first segment that has many."""
    parts = (segment.form for segment in segments_of(form))
    part = next((one for one in parts if one.count(2) >= len(wires)), None)
    if part is None:
        return None
    used, rotations = part.used_wires(), unplaced_rotations(part)
    terms = rotations.terms(2)
    if terms is None:
        return None
    layers = defaultdict(list)
    for (_, _, axes), layer in zip(terms, rotations.layer_list(), strict=True):
        for qubit in axes if len(axes) == 2 else ():
            layers[used[qubit]].append(layer)
    return sorted(wires, key=lambda wire: fmean(layers[wire] or [len(terms)]))


def _followed(
    rotations: Rotations, sites: Sites, plans: list[list[list[Pair]]], most: float
) -> Router | None:
    """The best of the plans, each of which repeats its rounds until every rotation is placed."""
    form = _along_z(rotations)
    if form is None:
        return None
    rotations, best = Rotations(form, rotations.places, sites.size), None
    for rounds in map(cycle, plans):
        router, placed = Router(rotations, sites, _FOLLOWING, 0), -1
        while placed < router.placed < rotations.count and router.steps.spent <= most:
            placed = router.placed
            router.follow(next(rounds))
        if router.placed == rotations.count:
            router.advance(rotations.count + 1, most, CLOSING_WORK)
        if router.is_done and router.steps.spent <= most:
            best, most = router, router.steps.spent - 1
    return best


def _round(line: _Line) -> Iterator[Pair]:
    """A side takes one gate as the carried qubit passes, until that comes to rest on it."""
    path, sides, rests = list(line.path), {host: side for side, host in line.hosts.items()}, []
    while path:
        ends_aside = [sides.pop(path[-1])] if path[-1] in sides else []
        for carried, passed in pairwise(path + ends_aside):
            yield from [(carried, sides[carried])] if carried in sides else ()
            yield from ((passed, carried), (carried, passed))
        rests += ends_aside or [path.pop()]
    for control, target in pairwise(rests):
        yield from line.reaching(control, target)


def _ladders(lasts: Sequence[int]) -> Iterator[Pair]:
    """Later qubits hold their parity with the one before, so a ladder shows the hub on each.

    Args:
        lasts: By qubit, the latest with which it must be shown.
    """
    size = len(lasts)
    yield from ((qubit - 1, qubit) for qubit in range(size - 1, 1, -1))
    for hub in range(size - 1):
        last = min(max(lasts[hub], hub + 2), size - 1)
        yield from pairwise(range(hub, last + 1))
        yield from ((qubit - 1, qubit) for qubit in range(last, hub, -1))
        yield from [(hub + 1, hub + 2)] * (hub + 2 < size)


def _star(firsts: Sequence[int]) -> Iterator[Pair]:
    """Args: firsts: By qubit, the earliest with which it must be shown."""
    for hub in range(len(firsts)):
        later = range(hub + 1, len(firsts))
        yield from ((hub, qubit) for qubit in later if firsts[qubit] < hub)
        if firsts[hub] < hub:
            yield hub - 1, hub
        yield from ((hub, qubit) for qubit in later if firsts[qubit] == hub)


def _along_z(rotations: Rotations) -> PauliForm | None:
    """An equal form of Z and ZZ rotations, between quarter turns that count as rotations too.

    A qubit's X stands alone on a wire just before it is carried, so it can be turned there.
    """
    terms, old = rotations.terms(2), rotations.tape
    if terms is None:
        return None
    wire_of = {rotations.places[wire]: wire for wire in old.used_wires()}
    out, turns = PauliForm(Tape(old.wire_count)), []
    turned = dict.fromkeys(wire_of.values(), 0)  # by wire: the Clifford of its turns so far
    for index, is_negative, axes in terms:
        wires = [wire_of[qubit] for qubit in axes]
        for wire, axis in zip(wires, axes.values(), strict=True):
            while (now := pushed(turned[wire], axis)) % MINUS != Z:
                about = Z if now % MINUS == X else X
                turns.append((ROTATION_KINDS[about], [wire]))
                out.append(*turns[-1], [pi / 2])
                turned[wire] = times(_QUARTER_TURNS[about], turned[wire])
            is_negative ^= now >= MINUS
        ladder = [(_CX, wires, ())] * (len(wires) - 1)
        angle = weighted_sum([(old.gate(index)[2][0], -1.0 if is_negative else 1.0)])
        for gate in *ladder, (ROTATION_KINDS[Z], wires[-1:], [angle]), *ladder:
            out.append(*gate)
    for turn in reversed(turns):
        out.append(*turn, [-pi / 2])
    angled = {index for index, _, _ in terms}
    out.extend(old.select(index for index in range(len(old)) if index not in angled))
    return out
