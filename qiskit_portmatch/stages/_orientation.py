"""Works round Qiskit's translation on one-way edges, with mixed gates or with no basis.

There it may leave a gate that runs against its edge, and then fail to turn it round.
"""

from __future__ import annotations

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.passes import GateDirection
from qiskit.transpiler.preset_passmanagers import common

from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import gate_kinds

_TURNABLE = ("cx", "cz", "ecr", "swap", "rzx", "rxx", "ryy", "rzz")


def needs_orientation(device: Device) -> bool:
    pairs = device.pairs or frozenset()
    is_mixed = len({device.names_at(pair) for pair in pairs}) > 1
    return (is_mixed or device.names is None) and any(pair[::-1] not in pairs for pair in pairs)


def orientation(config: PassManagerConfig, device: Device) -> PassManager:
    """Makes each two-qubit gate one that Qiskit can turn, and turns it along its edge."""
    wide = {name for name, kind in gate_kinds.KIND.items() if gate_kinds.SHAPE[kind][0] > 1}
    names = {*gate_kinds.STANDARD_NAMES, *CONTROL_FLOW_OP_NAMES, *(device.names or ())} - wide
    passes = common.generate_translation_passmanager(
        None,
        sorted({*names, *(_TURNABLE if device.names is None else ["cx"])}),
        approximation_degree=config.approximation_degree,
        hls_config=config.hls_config,
        qubits_initially_zero=config.qubits_initially_zero,
    )
    passes.append(GateDirection(config.coupling_map))
    return passes
