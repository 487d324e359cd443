"""Reads a target, a basis and a coupling map into a `Device`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from typing import Any

from qiskit.circuit import Gate, Parameter
from qiskit.transpiler import CouplingMap, Target

from qiskit_portmatch.device._calibration import Place, calibration_of
from qiskit_portmatch.device._device import DEAD_ERROR, Device
from qiskit_portmatch.device._native_gates import makes_every_rotation
from qiskit_portmatch.graph import gate_kinds


def device_of(
    target: Target | None,
    coupling_map: CouplingMap | None = None,
    basis_gates: Collection[str] | None = None,
) -> Device:
    if target is not None and not isinstance(target, Target):
        raise TypeError(f"target must be a Target, such as backend.target, not {target!r}")
    if isinstance(basis_gates, str):
        raise TypeError(f"basis_gates must be a list of names, not the string {basis_gates!r}")
    if coupling_map is not None and not isinstance(coupling_map, CouplingMap):
        coupling_map = CouplingMap(coupling_map)
    pairs = None if coupling_map is None else frozenset(coupling_map.get_edges())
    if target:
        return _remembered(_Snapshot(target), pairs)
    names = frozenset(basis_gates) if basis_gates else None
    return Device(names, names, pairs=pairs, links=pairs)


def is_free(target: Target, name: str, operation: Any) -> bool:
    """Whether the target has the gate that the name suggests, at any angle."""
    kind = gate_kinds.KIND.get(name)
    if kind is None:
        return name == operation.name
    return (
        operation.base_class is gate_kinds.PROTOTYPE[kind].base_class
        and all(isinstance(value, Parameter) for value in operation.params)
        and not target.gate_has_angle_bounds(name)
    )


class _Snapshot:
    """Equal to another of the same target, unless that has been changed in between."""

    def __init__(self, target: Target) -> None:
        self.target = target
        lifetimes = (
            (getattr(own, "t1", None), getattr(own, "t2", None))
            for own in target.qubit_properties or ()
        )
        operations = (
            (name, *((on, own and (own.error, own.duration)) for on, own in places.items()))
            for name, places in target.items()
        )
        self._facts = (id(target), target.num_qubits, target.dt, *lifetimes, *operations)

    def __hash__(self) -> int:
        return id(self.target)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Snapshot) and self._facts == other._facts


@lru_cache(maxsize=2)  # a device's tables take as long to make as Qiskit takes for a small circuit
def _remembered(snapshot: _Snapshot, mapped: frozenset[Place] | None) -> Device:
    return _device_of_target(snapshot.target, mapped)


def _device_of_target(target: Target, mapped: frozenset[Place] | None) -> Device:
    everywhere, links, live, hurt = set[str](), set[Place](), set[Place](), set[int]()
    local: dict[Place, set[str]] = defaultdict(set)
    is_fully_coupled = False
    for name, places in target.items():
        operation = target.operation_from_name(name)
        is_gate = isinstance(operation, Gate)
        has_any_angle = is_gate and is_free(target, name, operation)
        for place, properties in places.items() if is_gate else ():
            error = getattr(properties, "error", None)
            is_dead = error is not None and error >= DEAD_ERROR
            if has_any_angle and not is_dead:
                (everywhere if place is None else local[place]).add(name)
            if place is None:
                is_fully_coupled |= operation.num_qubits > 1
            elif len(place) == 2:
                links.add(place)
                live.update([] if is_dead else [place])
            elif len(place) == 1 and is_dead:
                hurt.add(place[0])
    dead_qubits = {q for q in hurt if not makes_every_rotation(frozenset(everywhere | local[q,]))}
    return Device(
        frozenset(target.operation_names),
        frozenset(everywhere),
        {place: frozenset(names) for place, names in local.items()},
        mapped if is_fully_coupled else frozenset(filter(dead_qubits.isdisjoint, live)),
        calibration_of(target),
        frozenset(dead_qubits),
        mapped if is_fully_coupled else frozenset(links),
        target,
    )
