"""Tells the user of what a result holds that they would not want."""

from __future__ import annotations

import warnings

from qiskit.passmanager import PropertySet

from qiskit_portmatch._table_text import listed
from qiskit_portmatch.device._compilation import Compilation
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._legality import uncoupled_pairs

_WARNED_KEY = "portmatch_warned_of_dead"


def warn_of_dead(result: Compilation, properties: PropertySet) -> None:
    """Once for each circuit, however many of our passes see it."""
    if result.dead and not properties[_WARNED_KEY]:
        properties[_WARNED_KEY] = True
        _warn(
            f"the result uses dead operations, whose error is 1: {dead_names(result)}. "
            "qiskit-portmatch found no way round them among the qubits that it may use"
        )


def dead_names(result: Compilation) -> str:
    return listed([f"{name} on {_qubits(place)}" for name, place in sorted(result.dead)])


def warn_of_uncoupled(result: Compilation, device: Device) -> None:
    is_sure = device.target is not None and result.is_legal  # which is the quicker check
    if not is_sure and (pairs := uncoupled_pairs(result.dag, device)):
        named = listed([_qubits(pair) for pair in pairs])
        _warn(f"the circuit has gates on qubits that are not coupled: {named}. Route it first")


def _qubits(place: tuple[int, ...]) -> str:
    return "-".join(map(str, place))


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=1)
