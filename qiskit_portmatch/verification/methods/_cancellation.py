"""Proof by cancellation, on Stim.

The inverse of one side and then the other go through one tableau. Each rotation walks back past
those that it commutes with. If it meets its own Pauli the angles add, and a Clifford sum goes into
the tableau. The sides are equal if no rotation is left and the tableau does nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

import stim

from qiskit_portmatch.verification._verdicts import (
    OUT_OF_TIME,
    ROUNDING,
    Question,
    Verification,
    bounded,
    different,
    undecided,
)
from qiskit_portmatch.verification.methods._fusing import Fuser
from qiskit_portmatch.verification.methods._product import QUARTER, Product
from qiskit_portmatch.verification.reading._angles import Angle, Symbolic, negated
from qiskit_portmatch.verification.reading._sides import Side, Step, elementary

METHOD = "Pauli cancellation"
MOST_QUBITS = 20_000
STEPS_BETWEEN_CLOCKS = 256
MOST_DROPPED = 1e-4  # no angle that Qiskit's passes drop is larger
_OPPOSITES = {"s": "sdg", "sdg": "s", "sx": "sxdg", "sxdg": "sx"}


def by_cancellation(
    first: Side, second: Side, wires: list[int], question: Question
) -> Verification:
    if len(wires) > MOST_QUBITS:
        return undecided(f"cancellation takes up to {MOST_QUBITS:,} qubits")
    number = {wire: index for index, wire in enumerate(wires)}
    ancillas, measured = (
        {number[wire] for wire in own if wire in number}
        for own in (question.ancillas, question.measured)
    )
    answers = []
    # Qiskit may have resynthesised either side.
    for *sides, fuses in (first, second, False), (first, second, True), (second, first, True):
        product = multiplied(sides, number, question, fuses)
        if product is None:
            return undecided(OUT_OF_TIME)
        answer = _verdict(product, ancillas, measured, question.tolerance)
        if answer.verdict != "undecided":
            return answer
        answers.append((len(product.rotations), answer.detail))
    return undecided(min(answers)[1])


def multiplied(
    sides: list[Side], number: dict[int, int], question: Question, fuses: bool
) -> Product | None:
    """The inverse of the first and then the second; None if time runs out."""
    product, fuser = Product(len(number), question.tolerance), None
    renumbered = cache(lambda *wires: [number[wire] for wire in wires])
    for steps, is_last in (inverse_steps(sides[0]), False), (elementary(sides[1].steps), True):
        fuser = Fuser(product, question.tolerance) if fuses and is_last else None
        for count, (name, wires, angles) in enumerate(steps):
            if fuser and len(wires) > 1:
                fuser.before_gate_on(renumbered(*wires))
            product.apply(name, renumbered(*wires), angles, is_last)
            if not count % STEPS_BETWEEN_CLOCKS and question.is_late():
                return None
    for qubit in range(len(number)):
        if fuser:
            fuser.close(qubit)
    return product


def inverse_steps(side: Side) -> Iterator[Step]:
    for name, on, angles in reversed(list(elementary(side.steps))):
        yield _OPPOSITES.get(name, name), on, angles and [negated(angles[0])]


def _verdict(
    product: Product, ancillas: set[int], measured: set[int], tolerance: float
) -> Verification:
    for number in list(product.rotations):
        product.drop_tiny([number])
    rotations, unseen = list(product.rotations.values()), ancillas | measured
    # A phase on a qubit that is zero, or is about to be measured, shows nowhere.
    seen = [angle for (xs, zs), angle in rotations if xs or not unseen.issuperset(zs)]
    if not seen and not _is_harmless(product.tableau, ancillas, measured):
        if product.error < 0.1:
            return different(METHOD, "they differ by Clifford gates, or in where qubits end")
    elif not seen:
        if product.error <= tolerance:
            return bounded(METHOD, product.error, product.error <= ROUNDING)
        return undecided(f"they are equal within {product.error:.1e}, which is over the tolerance")
    elif len(rotations) == 1:
        if isinstance(angle := seen[0], Symbolic):
            return different(METHOD, "they differ by a rotation with an unbound angle")
        if abs(angle - round(angle / QUARTER) * QUARTER) > 8 * (tolerance + product.error):
            return different(METHOD, f"they differ by a rotation of {abs(angle):.3g}")
    return undecided(f"{len(rotations):,} rotations do not cancel{_hint(seen, tolerance)}")


def _hint(angles: list[Angle], tolerance: float) -> str:
    sizes = [abs(angle) for angle in angles if not isinstance(angle, Symbolic)]
    tiny = [size for size in sizes if tolerance < size < MOST_DROPPED]
    return f" ({len(tiny):,} under {MOST_DROPPED:.0e}, so try a wider tolerance)" if tiny else ""


def _is_harmless(tableau: Any, ancillas: set[int], measured: set[int]) -> bool:
    """Whether it keeps each Pauli that can be seen, but for Z on ancillas, where that is 1."""
    for qubit in range(len(tableau)):
        for axis in "Z" if qubit in ancillas or qubit in measured else "XZ":
            image = tableau.x_output(qubit) if axis == "X" else tableau.z_output(qubit)
            own = stim.PauliString(len(tableau))
            own[qubit] = axis
            change = image * own
            if change.sign != 1 or change.pauli_indices("XY"):
                return False
            if not ancillas.issuperset(change.pauli_indices("Z")):
                return False
    return True
