"""Takes a whole Pauli form through the frame router, a segment at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qiskit_portmatch.graph import PauliForm, Tape
from qiskit_portmatch.pauli import Rotations, segments_of, straightened
from qiskit_portmatch.places import CouplingGraph, Relocation, Routed
from qiskit_portmatch.routing._joining import (
    InnerPairs,
    append_joined,
    append_swaps,
    pairs_in_turn,
    swaps_to,
)
from qiskit_portmatch.routing.frame._router import Router
from qiskit_portmatch.routing.frame._sites import Sites
from qiskit_portmatch.routing.frame._writing import write_routing
from qiskit_portmatch.routing.placement._initial_placement import usable_places

MOST_OVER_PACE = 1.5  # a segment may take so much more than its share of the gates
# A finished router that has spent no more than it was given, or else None.
Solver = Callable[[Rotations, Sites, float], Router | None]
_NO_REGIONS: InnerPairs = {}


def frame_routed(
    form: PauliForm,
    coupling: CouplingGraph,
    starts: Sequence[int],
    solve: Solver,
    most_gates: float,
    moves_end: bool,
    inner: InnerPairs = _NO_REGIONS,
) -> Routed | None:
    """None if the coupling does not join its qubits, or if it would take too many gates.

    Args:
        form: Straightened.
    """
    pairs = [(starts[first], starts[second]) for first, second in set(pairs_in_turn(form, inner))]
    if not coupling.joins(pairs):
        return None
    occupied = [starts[wire] for wire in form.used_wires() if wire < coupling.size]
    places = usable_places(pairs, occupied, coupling)
    if inner:  # swaps for a region may take a qubit anywhere
        places = sorted({*places, *coupling.qubits})
    sites, site_of = sites_of(coupling, places), {place: site for site, place in enumerate(places)}
    out, ends = PauliForm(Tape(form.wire_count)), list(starts)
    out.shift_phase(form.global_phase())
    pace = MOST_OVER_PACE * most_gates / max(form.count(2), 1)
    for segment in segments_of(form):
        most = min(most_gates, pace * (segment.form.count(2) + len(places)))
        held = [site_of.get(place, -1) for place in ends]
        router = solve(Rotations(segment.form, held, len(places)), sites, most)
        if router is None:
            return None
        most_gates -= router.steps.spent
        moved = write_routing(router, out)
        if moves_end:
            ends = [places[moved[site_of[end]]] if end in site_of else end for end in ends]
        else:
            homes = {places[end]: places[start] for start, end in enumerate(moved)}
            append_swaps(out, swaps := swaps_to(homes, coupling.within(places)), coupling.size)
            most_gates -= 3 * len(swaps)
        joined = append_joined(out, segment.foreign, ends, inner, coupling)
        if joined is None or (joined != ends and not moves_end):
            return None
        ends = joined
    return Routed(straightened(out), Relocation(starts, ends))


def sites_of(coupling: CouplingGraph, places: Sequence[int]) -> Sites:
    """Args: places: In rising order."""
    edges = []
    for first, second in sorted(map(sorted, coupling.subgraph(places).edge_list())):
        pair = places[first], places[second]
        edges.append(
            (first, second, coupling.edge_prices.get(pair, 1.0), pair in coupling.rzz_edges)
        )
    return Sites(places, edges)
