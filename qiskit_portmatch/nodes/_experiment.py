"""A circuit on numbered qubits, and where the input's qubits start and end in it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from qiskit_portmatch.checks import checks_in, fenced
from qiskit_portmatch.costs import Cost, TwoQubitCost
from qiskit_portmatch.device import Device, Regions, gates_within, lifted, liftings, regions_of
from qiskit_portmatch.graph import NativeTape, PauliForm, PortGraph, bit_names, tape_in, with_tape
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.places import Placement
from qiskit_portmatch.routing import InnerPairs
from qiskit_portmatch.search import Run

# With no rotation among its gates, lowering joins no Clifford to one.
_CLIFFORD_T = frozenset(("h", "s", "sdg", "x", "y", "z", "t", "tdg", "cx"))
_PLAINLY = TwoQubitCost(Device(_CLIFFORD_T, _CLIFFORD_T))


@dataclass(frozen=True, eq=False)
class Experiment:
    origin: PortGraph  # what was read, for its bits, its parameters and its opaque operations
    regions: Regions
    cost: Cost
    tape: NativeTape | PauliForm
    is_native: bool
    placement: Placement
    checks: tuple[str, ...] = ()  # the bits of the error checks, whose gates are fenced

    @classmethod
    def of(cls, graph: PortGraph, placement: Placement, cost: Cost) -> Experiment:
        regions, names = regions_of(graph, cost.device), tuple[str, ...]()
        if tags := checks_in(tape_in(graph), regions):
            graph, names = fenced(graph, regions, set(tags)), bit_names(graph, tags)
            regions = regions_of(graph, cost.device)
        return cls(graph, regions, cost, tape_in(graph), True, placement, names)

    @cached_property
    def form(self) -> PauliForm:
        """A native gate that is worth several CX stays whole."""
        if not self.is_native:
            return PauliForm(self.tape)
        return straightened(lifted(self.tape, liftings(self.tape, self.cost.device.names)[0]))

    @cached_property
    def native(self) -> NativeTape:
        if self.is_native:
            return NativeTape(self.tape)
        return FormRewriter(self.cost, Run(0)).lowered(self.form, self.origin)

    @property
    def graph(self) -> PortGraph:
        return with_tape(self.origin, self.native)

    @cached_property
    def gates(self) -> int:
        """On two qubits or more, those within regions too."""
        return self.tape.count(2) + gates_within(self.tape, self.regions)

    @property
    def busy_qubits(self) -> list[int]:
        return [wire for wire in self.tape.used_wires() if wire < len(self.placement.starts)]

    @cached_property
    def inner_pairs(self) -> InnerPairs:
        return {tag: sorted(one.pairs) for tag, one in enumerate(self.regions) if one.pairs}

    @property
    def is_pinned(self) -> bool:
        return any(region.is_pinned for region in self.regions)

    @cached_property
    def fits(self) -> bool:
        """Whether it stands on live edges as it is."""
        if self.cost.device.pairs is None:
            return True
        return not self.inner_pairs and self.cost.form_prices.couples_all(self.tape)


def plainly(experiment: Experiment) -> PortGraph:
    """In Qiskit's gates, and with each rotation of a form by itself."""
    if experiment.is_native:
        return experiment.graph
    origin = experiment.origin
    return with_tape(origin, FormRewriter(_PLAINLY, Run(0)).lowered(experiment.form, origin))
