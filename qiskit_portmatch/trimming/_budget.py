"""Drops the rotations that save the most loss for the least infidelity."""

from __future__ import annotations

from collections import defaultdict
from math import remainder, tau
from typing import NamedTuple

from qiskit_portmatch.graph import AngleValue, Linear, PauliForm
from qiskit_portmatch.pauli import Frame, axis_of
from qiskit_portmatch.routing import PAULI_KINDS
from qiskit_portmatch.trimming._stabilizers import with_angles

MOST_GATES_SAVED = 4  # by one rotation, since long strings share their gates


class Approximation(NamedTuple):
    form: PauliForm
    spent: float  # an estimate of the infidelity
    rotations: int  # that were dropped


def approximated(
    form: PauliForm, budget: float, gate_loss: float, on_a_state: bool
) -> Approximation:
    """Dropping exp(-itP) adds t². Angles on one Pauli add first, so a repeated term is not small.

    Args:
        form: Straightened, and without its swaps.
        gate_loss: Of a two-qubit gate.
        on_a_state: Whether Paulis that flip the same qubits may act alike, and so add up too.
    """
    frame = Frame(form.wire_count)
    by_pauli: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)  # the angles by gate
    for index, (kind, wires, angles) in enumerate(gates := form.records()):
        if kind in PAULI_KINDS and not angles:
            frame.apply(gates[index])
        elif kind in PAULI_KINDS and not isinstance(angles[0], Linear):
            by_pauli[frame.image(wires[0], axis_of(kind, 0))[:2]][index] = angles[0]
    offers = []
    for (xs, zs), own in by_pauli.items():
        turn = sum(abs(remainder(angle, tau)) for angle in own.values()) / 2
        saving = len(own) * min(2 * ((xs | zs).bit_count() - 1), MOST_GATES_SAVED)
        if saving:
            offers.append((turn**2 / saving, turn, saving, xs, zs))
    spent, rounded = 0.0, dict[int, AngleValue]()
    flips: dict[int, float] = defaultdict(float)  # by X part: the turns dropped so far
    for _, turn, saving, xs, zs in sorted(offers):
        price = turn**2 + turn * flips[xs] * (on_a_state and xs != 0)
        if spent + price <= budget and price < saving * gate_loss:
            spent, flips[xs] = spent + price, flips[xs] + turn
            rounded |= {at: angle - remainder(angle, tau) for at, angle in by_pauli[xs, zs].items()}
    return Approximation(with_angles(form, rounded) if rounded else form, spent, len(rounded))
