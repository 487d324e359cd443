"""Numerical windows: stretches on three or four qubits that a fit does with fewer gates."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations

from qiskit_portmatch.graph import GateRecord, NativeTape
from qiskit_portmatch.synthesis._fitting import enough_pairs, fewest_fitted
from qiskit_portmatch.synthesis._pieces import Piece, cx_count_of, is_numeric, product_of

# Of the gates that any matrix needs. A cheaper window seldom has a cheaper circuit.
LEAST_SHARE = 0.6
SURE_TRIES, UNSURE_TRIES = 4, 2


def window_pieces(
    tape: NativeTape,
    width: int,
    pairs: Collection[tuple[int, ...]] | None,
    most_failures: float,
    seed: int,
    is_late: Callable[[], bool],
) -> list[Piece] | None:
    """None if nothing is gained. The dearest go first, until so many have failed."""
    gates, enough = tape.records(), enough_pairs(width, 2**width)
    pieces = list(_windows(gates, width))
    counts = [cx_count_of(gates[index] for index in piece.gates) for piece in pieces]
    for number in sorted(range(len(pieces)), key=counts.__getitem__, reverse=True):
        indices, wires = pieces[number][:2]
        is_sure = counts[number] > enough + 1
        if counts[number] < LEAST_SHARE * enough or is_late() or not (is_sure or most_failures > 0):
            break
        edges = [
            (a, b)
            for a, b in combinations(range(len(wires)), 2)
            if pairs is None or (wires[a], wires[b]) in pairs or (wires[b], wires[a]) in pairs
        ]
        if len(wires) == width and len(edges) >= width - 1 and is_numeric(gates[indices[0]]):
            goal, tries = (
                product_of((gates[at] for at in indices), wires),
                SURE_TRIES if is_sure else UNSURE_TRIES,
            )
            new = fewest_fitted(goal, edges, counts[number] - 1, tries, seed + number, is_late)
            pieces[number] = pieces[number]._replace(new=new)
            most_failures -= new is None
    return pieces if any(piece.new is not None for piece in pieces) else None


def _windows(gates: Sequence[GateRecord], width: int) -> Iterator[Piece]:
    """Each grows until a gate would bring in one wire too many."""
    growing: dict[int, tuple[list[int], set[int]]] = {}  # by wire
    for index, gate in enumerate(gates):
        near = {id(growing[wire]): growing[wire] for wire in gate[1] if wire in growing}
        kept, wires = list[int](), set(gate[1])
        for indices, own in sorted(near.values(), key=lambda window: -len(window[0])):
            if is_numeric(gate) and len(wires | own) <= width:
                kept, wires = kept or indices, wires | own
                kept += indices if kept is not indices else []
            else:
                yield Piece(indices, sorted(own))
                for wire in own:
                    del growing[wire]
        kept.append(index)
        if is_numeric(gate):
            growing |= dict.fromkeys(wires, (kept, wires))
        else:
            yield Piece(kept, gate[1])
    yield from (
        Piece(own, sorted(on)) for own, on in {id(one): one for one in growing.values()}.values()
    )
