"""The loops over every instruction that Qiskit holds, which take much of a quick call's time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import cython

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._linear import LARGEST_ANGLE
from qiskit_portmatch.graph._tape import Tape

if not cython.compiled:
    from qiskit_portmatch._structs import Angle
    from qiskit_portmatch.graph._tape import NO_TAG

# A gate on no wire would have no place in the graph, so it is read as opaque.
_KINDS = {name: kind for name, kind in gate_kinds.KIND.items() if name != "global_phase"}
_HAS_ANGLES = {name for name, kind in _KINDS.items() if gate_kinds.SHAPE[kind][1]}


def read_nodes(
    tape: Tape,
    nodes: Iterable[Any],
    wires: Mapping[Any, int],
    read_angle: Callable[[Any], Any],
    take_opaque: Callable[[Any], None],
) -> None:
    """Appends each plain gate, whose shape Qiskit has checked, and hands on the other nodes."""
    places: dict[Any, list[int]] = {}
    largest = LARGEST_ANGLE
    for node in nodes:
        name = node.name
        if name not in _KINDS or not node.is_standard_gate() or node.label is not None:
            take_opaque(node)
            continue
        size = tape.open_gate(_KINDS[name], NO_TAG)
        qubits = node.qargs
        own = places.get(qubits)
        if own is None:
            own = places[qubits] = [wires[qubit] for qubit in qubits]
        for wire in own:
            tape.add_wire(wire)
        for value in node.params if name in _HAS_ANGLES else ():
            if type(value) is float and -largest <= (number := value) <= largest:
                tape.add_angle(Angle(number, 0))
            elif (angle := read_angle(value)) is not None:
                tape.add_angle(tape.forms.store(angle))
            else:
                tape.truncate(size)
                take_opaque(node)
                break


def numbered_steps(steps: Iterable[Any]) -> tuple[dict[Any, int], list[int]]:
    """A number for each name and qubits of a standard gate, and for each other step's index."""
    numbers: dict[Any, int] = {}
    order = []
    for index, step in enumerate(steps):
        name = step.name
        key = (name, step.qubits) if name in gate_kinds.KIND else index
        order.append(numbers.setdefault(key, len(numbers)))
    return numbers, order
