"""Writes two-qubit gates in each edge's own gate, where Qiskit's translation may fail to."""

from __future__ import annotations

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from qiskit_portmatch.graph import _kinds
from qiskit_portmatch.graph._dag import DagCodec
from qiskit_portmatch.passes._base import on_every_block
from qiskit_portmatch.passes._device import Device
from qiskit_portmatch.passes._lifting import ENTANGLERS, lifted
from qiskit_portmatch.passes._pipeline import Pipeline, Settings
from qiskit_portmatch.passes._trial import with_unitaries_synthesised
from qiskit_portmatch.search._run import Run


def has_mixed_one_way_edges(device: Device) -> bool:
    """There Qiskit takes a gate that runs against its edge for one that the edge has."""
    pairs = device.pairs or frozenset()
    gate_sets = {device.names_at(pair) or frozenset() for pair in pairs}
    entanglers = {_kinds.NAME[kind] for kind in ENTANGLERS}
    return (
        len(gate_sets) > 1
        and any(pair[::-1] not in pairs for pair in pairs)
        and all(names & entanglers for names in gate_sets)
    )


class NativeEntanglers(TransformationPass):
    def __init__(self, device: Device) -> None:
        super().__init__()
        self._device = device

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        return on_every_block(dag, self._device, _lowered)


def _lowered(dag: DAGCircuit, device: Device) -> DAGCircuit:
    dag = with_unitaries_synthesised(dag)
    codec, pipeline = DagCodec(dag), Pipeline(Settings("two_qubit", 0), device, Run(0))
    return codec.write(pipeline.lowered(lifted(codec.read(dag))))
