"""The device and its native gates, lifting and lowering, and the referee. Private."""

from qiskit_portmatch.device._device import Device, device_of
from qiskit_portmatch.device._lifting import ALL_KINDS, SMALL_KINDS, lifted
from qiskit_portmatch.device._lowering import Lowering
from qiskit_portmatch.device._metrics import (
    FIGURES,
    Metrics,
    comparison,
    is_better,
    metrics_of,
    placed_operations,
)
from qiskit_portmatch.device._native_gates import ONE_QUBIT_NAMES, native_gates
from qiskit_portmatch.device._translation import is_legal, translated

__all__ = [
    "ALL_KINDS",
    "FIGURES",
    "ONE_QUBIT_NAMES",
    "SMALL_KINDS",
    "Device",
    "Lowering",
    "Metrics",
    "comparison",
    "device_of",
    "is_better",
    "is_legal",
    "lifted",
    "metrics_of",
    "native_gates",
    "placed_operations",
    "translated",
]
