"""Drops the rotations that save the most loss for the least infidelity."""

from __future__ import annotations

from math import pi, remainder, sin, tau
from typing import NamedTuple

from qiskit_portmatch.graph import AngleValue, Linear, PauliForm
from qiskit_portmatch.pauli import PAULI_KINDS, Frame, axis_of
from qiskit_portmatch.trimming._stabilizers import with_angles

MOST_GATES_SAVED = 4  # by one rotation, since long strings share their gates


class Approximation(NamedTuple):
    form: PauliForm  # gate for gate, with some angles at zero
    spent: float  # a bound on the infidelity, for every input
    rotations: int  # that were dropped


def approximated(form: PauliForm, budget: float, gate_loss: float) -> Approximation:
    """Dropping exp(-itP) turns a state by t at most. Turns may add in step, so their sum is spent.

    Args:
        form: Straightened, and without its swaps.
        gate_loss: Of a two-qubit gate.
    """
    frame, offers = Frame(form.wire_count), []
    for index, (kind, wires, angles) in enumerate(gates := form.records()):
        if kind in PAULI_KINDS and not angles:
            frame.apply(gates[index])
        elif kind in PAULI_KINDS and not isinstance(angle := angles[0], Linear):
            weight = frame.image(wires[0], axis_of(kind, 0)).weight
            if saving := min(2 * (weight - 1), MOST_GATES_SAVED):
                turn = abs(remainder(angle, tau)) / 2
                offers.append((turn / saving, turn, saving, index, angle - remainder(angle, tau)))
    total, rounded = 0.0, dict[int, AngleValue]()
    for _, turn, saving, index, whole_turns in sorted(offers):
        spent = sin(min(total + turn, pi / 2)) ** 2
        if spent <= budget and spent - sin(total) ** 2 < saving * gate_loss and spent < 1:
            total, rounded[index] = total + turn, whole_turns
    form = with_angles(form, rounded) if rounded else form
    return Approximation(form, sin(total) ** 2, len(rounded))
