"""Proves that two circuits make one state, if they differ by what is idle on their start."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
import rustworkx

from qiskit_portmatch.verification.methods._product import Product
from qiskit_portmatch.verification.methods._rotation_lists import Columns, Rotation, parts_of
from qiskit_portmatch.verification.reading._angles import Symbolic, combined
from qiskit_portmatch.verification.reading._sides import STANDARD, Side, elementary

MOST_JOINED_QUBITS = 12
EXACT = 1e-12
RESIDUE = 1e-9  # of two computed angles that should cancel; it counts towards the error


def without_idle_controls(side: Side, zeros: Collection[int]) -> Side:
    """A gate on an unentangled qubit in an eigenstate is a Pauli on the other, or nothing."""

    def add(name: str, on: Sequence[int], angles: Sequence[Any]) -> None:
        out.steps.append((name, on, angles))
        known = [states.pop(wire, None) for wire in on]
        if (
            len(on) == 1
            and known[0] is not None
            and not any(isinstance(a, Symbolic) for a in angles)
        ):
            states[on[0]] = STANDARD[name].base_class(*angles).to_matrix() @ known[0]

    out, states = Side(), dict.fromkeys(zeros, np.array([1.0, 0.0]))
    for name, on, angles in elementary(side.steps):
        for port, axis in enumerate(("z", name[1]) if name in ("cx", "cy", "cz") else ()):
            state = states.get(on[port])
            if state is not None and (sign := _sign(state, STANDARD[axis].to_matrix() @ state)[0]):
                for _ in range(sign < 0):
                    add("z" if port else name[1], [on[1 - port]], ())
                break
        else:
            add(name, on, angles)
    return out


def error_on_zeros(product: Product) -> float:
    """How far it takes all zeros from themselves, if its rotations fall into small groups; or 1."""
    width, rotations = len(product.tableau), list(product.rotations.values())
    rotations = rotations if any(xs for (xs, _), _ in rotations) else []
    halves = [angle / 2 for _, angle in rotations if not isinstance(angle, Symbolic)]
    if len(halves) < len(rotations):
        return 1.0
    graph = rustworkx.generators.empty_graph(width)
    for (xs, zs), _ in rotations:
        graph.add_edges_from_no_data([((*xs, *zs)[0], qubit) for qubit in (*xs, *zs)])
    groups = [sorted(group) for group in rustworkx.connected_components(graph)]
    if max(map(len, groups), default=0) > MOST_JOINED_QUBITS:
        return 1.0
    group_of = {qubit: index for index, group in enumerate(groups) for qubit in group}
    states = [np.eye(1, 2 ** len(group), dtype=complex)[0] for group in groups]
    for ((xs, zs), _), half in zip(rotations, halves, strict=True):
        own = group_of[(*xs, *zs)[0]]
        moved = _applied(xs, zs, groups[own], states[own])
        states[own] = np.cos(half) * states[own] - 1j * np.sin(half) * moved
    error = 0.0
    for image in map(product.tableau.z_output, range(width)):
        value = image.sign.real
        for own in {group_of[qubit] for qubit in image.pauli_indices()}:
            moved = _applied(*parts_of(image), groups[own], states[own])
            sign, gap = _sign(states[own], moved, 1e-6)
            value, error = value * sign, error + gap
        if value != 1:
            return 1.0
    return error


def error_by_stabilizers(first: Iterable[Rotation], second: Sequence[Rotation]) -> float:
    """From all zeros, if each is the other's times a stabiliser that holds until then; or 1."""
    error = 0.0
    done, waiting, by_flips = Columns(), Columns(), defaultdict(list)
    for rotation in second:
        by_flips[rotation.xs].append(waiting.add(rotation.xs, rotation.zs))
    for own in first:
        for number in by_flips[own.xs]:
            other = second[number]
            between = own.pauli * other.pauli
            is_next = not waiting.anticommuting(other.xs, other.zs) % (1 << number)
            if (
                is_next
                and between.sign.real
                and not done.anticommuting([], between.pauli_indices())
            ):
                gap = combined(0.0, [(1, own.angle), (-between.sign.real, other.angle)])
                if not isinstance(gap, Symbolic) and abs(gap) < RESIDUE:
                    error += abs(gap) / 2
                    break
        else:
            return 1.0
        by_flips[own.xs].remove(number)
        waiting.toggle(number, other.xs, other.zs)
        done.add(own.xs, own.zs)
    return 1.0 if any(by_flips.values()) else error


def _sign(state: Any, moved: Any, most: float = EXACT) -> tuple[int, float]:
    """The eigenvalue, or 0; and by how much it is missed."""
    gap, sign = min((float(np.linalg.norm(moved - sign * state)), sign) for sign in (1, -1))
    return sign * (gap < most), gap


def _applied(xs: Collection[int], zs: Collection[int], group: list[int], state: Any) -> Any:
    """The part of a Pauli that lies on the group."""
    indices = np.arange(len(state))
    for bit, qubit in enumerate(group):
        if qubit in zs:
            state = state * (1 - 2 * (indices >> bit & 1)) * (1j if qubit in xs else 1)
        if qubit in xs:
            state = state[indices ^ 1 << bit]
    return state
