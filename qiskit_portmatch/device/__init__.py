"""The device and its native gates, lifting and lowering, and a circuit's figures. Private."""

from qiskit_portmatch.device._compilation import Compilation
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._figures import (
    FIGURES,
    Figures,
    Metrics,
    comparison,
    figures_of,
    placed_instructions,
)
from qiskit_portmatch.device._legality import is_legal, joined_width
from qiskit_portmatch.device._lifting import ALL_KINDS, SMALL_KINDS, lifted, liftings
from qiskit_portmatch.device._lowering import Lowering
from qiskit_portmatch.device._native_gates import ONE_QUBIT_NAMES, native_gates
from qiskit_portmatch.device._targets import device_of
from qiskit_portmatch.device._translation import translated
from qiskit_portmatch.device._warnings import (
    warn_of_dead,
    warn_of_uncoupled,
)

__all__ = [
    "ALL_KINDS",
    "FIGURES",
    "ONE_QUBIT_NAMES",
    "SMALL_KINDS",
    "Compilation",
    "Device",
    "Figures",
    "Lowering",
    "Metrics",
    "comparison",
    "device_of",
    "figures_of",
    "is_legal",
    "joined_width",
    "lifted",
    "liftings",
    "native_gates",
    "placed_instructions",
    "translated",
    "warn_of_dead",
    "warn_of_uncoupled",
]
