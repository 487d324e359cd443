"""A schedule for terms on two and three qubits, as in a spin glass on heavy-hex.

The middle qubit of each term gathers its neighbours' parities, one colour of edges at a time, and
the same colours again undo that (Pelofske, Bärtschi and Eidenbenz, arXiv:2301.00520).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby

import rustworkx

from qiskit_portmatch.graph import AngleValue, PauliForm, Tape, weighted_sum
from qiskit_portmatch.pauli import controlled_kind, segments_of, straightened, unplaced_rotations
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS, X, Z
from qiskit_portmatch.places import Pair, undirected_graph

_Term = tuple[dict[int, int], AngleValue]  # axes by wire, and the angle


def gathered(form: PauliForm) -> PauliForm | None:
    """None unless some terms have three qubits, none has more, and all show in turn."""
    parts = []
    for segment in segments_of(form):
        rotations, used = unplaced_rotations(segment.form), segment.form.used_wires()
        if (terms := rotations.terms(3)) is None:
            return None
        layers, angled = defaultdict(list), {index for index, _, _ in terms}
        for (index, is_negative, axes), layer in zip(terms, rotations.layer_list(), strict=True):
            angle = weighted_sum([(segment.form.gate(index)[2][0], -1.0 if is_negative else 1.0)])
            layers[layer].append(({used[qubit]: axis for qubit, axis in axes.items()}, angle))
        rest = segment.form.select(at for at in range(len(segment.form)) if at not in angled)
        parts.append(([layers[at] for at in sorted(layers)], straightened(rest), segment.foreign))
    sets = {frozenset(axes) for own, *_ in parts for layer in own for axes, _ in layer}
    if any(rest.count(2) for _, rest, _ in parts) or not (
        colours := _colours(sets, form.wire_count)
    ):
        return None
    out = PauliForm(Tape(form.wire_count))
    out.shift_phase(form.global_phase())
    for own, rest, foreign in parts:
        if not all(_append_layer(out, layer, colours) for layer in own):
            return None
        out.extend(rest)
        out.extend(foreign)
    return out


def _colours(sets: set[frozenset[int]], size: int) -> list[list[Pair]] | None:
    """Of edges, each from a neighbour to a middle."""
    pairs = undirected_graph(size, (sorted(own) for own in sets if len(own) == 2))
    uses, middles = Counter(wire for own in sets for wire in own), {}
    for own in sorted(map(sorted, (own for own in sets if len(own) == 3))):
        middle = max(own, key=lambda w: (sum(pairs.has_edge(w, other) for other in own), -uses[w]))
        middles[middle] = [wire for wire in own if wire != middle]
    pairs.add_edges_from_no_data([(a, b) for b, own in middles.items() for a in own])
    if not middles or (sides := rustworkx.two_color(pairs)) is None:
        return None
    targets = set[int]()
    for part in rustworkx.connected_components(pairs):
        side = sides[min(part & middles.keys() or part)]
        targets.update(wire for wire in part if sides[wire] == side)
    colouring = sorted(
        rustworkx.graph_bipartite_edge_color(pairs).items(), key=lambda one: one[::-1]
    )
    edges = ((colour, pairs.get_edge_endpoints_by_index(index)) for index, colour in colouring)
    return [
        [(a, b) if b in targets else (b, a) for _, (a, b) in own]
        for _, own in groupby(edges, lambda edge: edge[0])
    ]


def _append_layer(out: PauliForm, terms: Sequence[_Term], colours: list[list[Pair]]) -> bool:
    """False if some term never shows, or if they do not agree on each wire's axis."""
    axes, waiting = dict[int, int](), defaultdict(list)
    for own, angle in terms:
        if len(own) == 1:
            out.append(ROTATION_KINDS[max(own.values())], list(own), [angle])
        elif any(axes.setdefault(wire, axis) != axis for wire, axis in own.items()):
            return False
        else:
            waiting[frozenset(own)].append(angle)
    held, busy = {wire: frozenset([wire]) for wire in axes}, set[int]()
    for colour in colours * 2:
        # Those that must wait come first, so that the layers can be told from the order.
        edges = sorted((edge for edge in colour if axes.keys() >= set(edge)), key=busy.isdisjoint)
        for control, target in edges:
            flip = X if axes[target] != X else Z
            out.append(controlled_kind(axes[control], flip), (control, target))
            held[target] ^= {control}
            for angle in waiting.pop(held[target], ()):
                out.append(ROTATION_KINDS[axes[target]], (target,), [angle])
        busy = {wire for edge in edges for wire in edge}
    return not waiting
