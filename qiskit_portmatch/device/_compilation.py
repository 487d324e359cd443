"""A finished circuit, with what the referee asks of it."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._contract import ANY_QUBIT, Readout
from qiskit_portmatch.device._calibration import Place
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.device._figures import Figures
from qiskit_portmatch.device._legality import (
    has_rzz_out_of_range,
    has_unbound_rzz,
    is_legal,
    protected_operations,
)
from qiskit_portmatch.places import Placement


class Compilation:
    """A finished circuit on physical qubits, and where each qubit starts and ends."""

    def __init__(
        self,
        name: str,
        dag: DAGCircuit,
        device: Device,
        placement: Placement | None = None,
        readout: Readout = ANY_QUBIT,
    ) -> None:
        self.name, self.dag, self._device = name, dag, device
        self.placement = placement or Placement.trivial(dag.num_qubits())
        self.figures = Figures(dag_to_circuit(dag, copy_operations=False), device, readout=readout)
        self.cuts_a_check = False  # loose, as Qiskit's passes may
        self._readouts = [("measure", (q,)) for q in readout.qubits or () if readout.is_sure]

    @cached_property
    def is_legal(self) -> bool:
        return is_legal(self.dag, self._device)

    @cached_property
    def dead(self) -> Counter[tuple[str, Place]]:
        """The operations that are sure to fail, by name and physical qubits."""
        dead = self._device.dead
        if {name for name, _ in dead}.isdisjoint(self.figures.counts):
            return Counter(dead.intersection(self._readouts))
        found = self.figures.operations + Counter(self._readouts)
        return Counter({key: n for key, n in found.items() if key in dead or (key[0], ()) in dead})

    @cached_property
    def protected(self) -> Counter[tuple[str, str | None]]:
        return protected_operations(self.figures.circuit)

    @cached_property
    def has_rzz_out_of_range(self) -> bool:
        return has_rzz_out_of_range(self.dag, self._device)

    @cached_property
    def has_unbound_rzz(self) -> bool:
        return has_unbound_rzz(self.dag, self._device)

    def busy_qubits(self) -> set[int]:
        idle = set(self.dag.idle_wires(ignore=["barrier"]))
        return {index for index, qubit in enumerate(self.dag.qubits) if qubit not in idle}
