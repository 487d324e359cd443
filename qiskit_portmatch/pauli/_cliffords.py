"""The gates of the Pauli form, for kernels. An axis is X, Z or Y, plus MINUS if it is negative."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._tape import Tape
from qiskit_portmatch.pauli import clifford_group

if not cython.compiled:
    from qiskit_portmatch._native import Vec, load
    from qiskit_portmatch._structs import Angle
    from qiskit_portmatch.graph._angles import NOT_A_MULTIPLE, PI, TOLERANCE, multiple_of, negated
    from qiskit_portmatch.graph._linked import NONE
    from qiskit_portmatch.graph._tape import IDENTITY

    X, Z, Y, AXIS, MINUS, CLASSES, ELEMENTS = 1, 2, 3, 3, 4, 24, 192
    PRODUCTS = INVERSES = IMAGES = QUARTER_TURNS = Vec[int]()

FIRST_CONTROLLED = gate_kinds.FIRST_CONTROLLED
END_CONTROLLED = gate_kinds.END_CONTROLLED
load(PRODUCTS, clifford_group.product_table().ravel())
load(INVERSES, clifford_group.inverse_table())
load(IMAGES, clifford_group.image_table().ravel())
load(QUARTER_TURNS, clifford_group.quarter_turn_table().ravel())


def times(left: int, right: int) -> int:
    """The matrix product: `right` acts first."""
    return PRODUCTS[left * ELEMENTS + right]


def inverse(element: int) -> int:
    return INVERSES[element]


def pushed(element: int, axis: int) -> int:
    """The axis after the Clifford that equals `axis` before it."""
    return IMAGES[element % CLASSES * 2 * MINUS + axis]


def pulled(element: int, axis: int) -> int:
    """The axis before the Clifford that equals `axis` after it."""
    return pushed(INVERSES[element], axis)


def element_taking(axis: int, image: int, other_axis: int, other_image: int) -> int:
    """The first that pushes two signed axes to their images; the second may be 0."""
    for element in range(CLASSES):
        if pushed(element, axis) == image and pushed(element, other_axis) == other_image:
            return element
    return 0


def is_rotation(kind: int) -> bool:
    return rotation_kind(X) <= kind <= rotation_kind(Y)


def is_controlled(kind: int) -> bool:
    return FIRST_CONTROLLED <= kind < END_CONTROLLED


def rotation_kind(axis: int) -> int:
    return (axis & AXIS) + 1


def controlled_kind(first: int, second: int) -> int:
    return FIRST_CONTROLLED + 6 * (first - 1 - first // MINUS) + second - 1 - second // MINUS


def axis_of(kind: int, offset: int) -> int:
    """The axis of a rotation, or of a controlled gate at one of its ports."""
    if kind < FIRST_CONTROLLED:
        return kind - 1
    digit = (kind - FIRST_CONTROLLED) % 6 if offset else (kind - FIRST_CONTROLLED) // 6
    return digit + 1 + digit // 3


def sign_correction(axis: int, other_axis: int, offset: int) -> int:
    """What follows on one wire when a controlled gate's axes are made positive.

    C(-P, Q) = Q C(P, Q), and C(-P, -Q) = -P Q C(P, Q), whose sign goes to the first wire.
    """
    if not other_axis & MINUS:
        return 0
    return (axis & AXIS) + (ELEMENTS // 2 if axis & MINUS and offset == 0 else 0)


def rotation_element(axis: int, angle: Angle) -> int:
    quarters = multiple_of(negated(angle) if axis & MINUS else angle, PI / 2, TOLERANCE)
    return NONE if quarters == NOT_A_MULTIPLE else QUARTER_TURNS[(axis & AXIS) * 8 + (quarters & 7)]


def element_of(tape: Tape, index: int) -> int:
    """The one-qubit Clifford that a gate is, or NONE."""
    kind = tape.gates[index].kind
    if is_rotation(kind):
        return rotation_element(axis_of(kind, 0), tape.angles[tape.gates[index].angle])
    return kind - IDENTITY if IDENTITY <= kind < FIRST_CONTROLLED else NONE


def add_clifford(tape: Tape, element: int, wire: int) -> None:
    if element % CLASSES != 0:
        tape.add_one(IDENTITY + element % CLASSES, wire)
    tape.add_phase(Angle(element // CLASSES * PI / 4, 0))


def add_rotation(tape: Tape, axis: int, wire: int, angle: Angle) -> None:
    element = rotation_element(axis, angle)
    if element != NONE:
        add_clifford(tape, element, wire)
    else:
        tape.add_one(rotation_kind(axis), wire)
        tape.add_angle(negated(angle) if axis & MINUS else angle)
