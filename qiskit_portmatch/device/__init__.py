"""The device and its native gates, lifting and lowering, and a circuit's figures. Private."""

from qiskit_portmatch.device._compilation import Compilation
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._estimate import Estimate
from qiskit_portmatch.device._figures import Figures, placed_instructions
from qiskit_portmatch.device._layers import layering_of
from qiskit_portmatch.device._legality import has_rzz_out_of_range, is_legal
from qiskit_portmatch.device._lifting import (
    ALL_KINDS,
    ENTANGLERS,
    SMALL_KINDS,
    controlled_origins,
    lifted,
    liftings,
)
from qiskit_portmatch.device._lowering import Lowering
from qiskit_portmatch.device._metrics import FIGURES, Metrics, comparison, figures_of
from qiskit_portmatch.device._native_gates import ONE_QUBIT_NAMES, native_gates
from qiskit_portmatch.device._parameters import with_parameters_in_gates
from qiskit_portmatch.device._regions import (
    Region,
    Regions,
    gates_by_pair,
    gates_within,
    placed_regions,
    regions_of,
)
from qiskit_portmatch.device._rounding import gates_at_risk_of_rounding
from qiskit_portmatch.device._targets import device_of
from qiskit_portmatch.device._timeline import layer_digests
from qiskit_portmatch.device._translation import translated
from qiskit_portmatch.device._warnings import dead_names, warn_of_dead, warn_of_uncoupled

__all__ = [
    "ALL_KINDS",
    "ENTANGLERS",
    "FIGURES",
    "ONE_QUBIT_NAMES",
    "SMALL_KINDS",
    "Compilation",
    "Device",
    "Estimate",
    "Figures",
    "Lowering",
    "Metrics",
    "Region",
    "Regions",
    "comparison",
    "controlled_origins",
    "dead_names",
    "device_of",
    "figures_of",
    "gates_at_risk_of_rounding",
    "gates_by_pair",
    "gates_within",
    "has_rzz_out_of_range",
    "is_legal",
    "layer_digests",
    "layering_of",
    "lifted",
    "liftings",
    "native_gates",
    "placed_instructions",
    "placed_regions",
    "regions_of",
    "translated",
    "warn_of_dead",
    "warn_of_uncoupled",
    "with_parameters_in_gates",
]
