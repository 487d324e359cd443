"""The device and its native gates, lifting and lowering, and the referee. Private."""

from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._legality import is_legal, joined_width
from qiskit_portmatch.device._lifting import ALL_KINDS, SMALL_KINDS, lifted, liftings
from qiskit_portmatch.device._lowering import Lowering
from qiskit_portmatch.device._metrics import (
    FIGURES,
    Census,
    Metrics,
    census_of,
    comparison,
    placed_instructions,
)
from qiskit_portmatch.device._native_gates import native_gates
from qiskit_portmatch.device._referee import Compilation, Referee, Verdict
from qiskit_portmatch.device._targets import device_of
from qiskit_portmatch.device._translation import translated
from qiskit_portmatch.device._warnings import (
    warn_of_dead,
    warn_of_uncoupled,
    warn_of_unknown_weights,
)

__all__ = [
    "ALL_KINDS",
    "FIGURES",
    "SMALL_KINDS",
    "Census",
    "Compilation",
    "Device",
    "Lowering",
    "Metrics",
    "Referee",
    "Verdict",
    "census_of",
    "comparison",
    "device_of",
    "is_legal",
    "joined_width",
    "lifted",
    "liftings",
    "native_gates",
    "placed_instructions",
    "translated",
    "warn_of_dead",
    "warn_of_uncoupled",
    "warn_of_unknown_weights",
]
