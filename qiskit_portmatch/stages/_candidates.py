"""Candidates, and what their generators are told."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.device import Device, Referee
from qiskit_portmatch.graph import PortGraph, Tape, tape_in, with_tape
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.routing import Freedoms, Placement, Terrain
from qiskit_portmatch.search import Cost, Credit, Run

THOROUGH_SWEEPS = 40
CAUTION = 0.04  # enough to choose among equal places by their errors


@dataclass(frozen=True, eq=False)
class Origin:
    """A circuit as Qiskit's passes made it, and where the input's qubits start and end in it."""

    name: str
    graph: PortGraph
    placement: Placement

    def candidate(self) -> Candidate:
        return Candidate(self.name, self, self.graph, Placement.unmoved(len(self.placement.starts)))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A whole compilation. Its graph is a Pauli form, unless it is still its origin's."""

    name: str
    origin: Origin
    graph: PortGraph
    moves: Placement  # since the origin
    credit: Credit = field(default_factory=Credit)

    @property
    def tape(self) -> Tape:
        return tape_in(self.graph)

    @property
    def is_untouched(self) -> bool:
        return self.graph is self.origin.graph

    def then(
        self, step: str, tape: Tape, moves: Placement | None = None, credit: Credit | None = None
    ) -> Candidate:
        """What a step has made of this candidate. A step with a name joins the candidate's."""
        return replace(
            self,
            name=f"{self.name}, {step}" if step else self.name,
            graph=with_tape(self.graph, tape),
            moves=self.moves if moves is None else self.moves.then(moves),
            credit=self.credit if credit is None else self.credit + credit,
        )


class Forecast(NamedTuple):
    gates: float  # on two qubits, once it is finished
    is_dead: bool


@dataclass(frozen=True, eq=False)
class Brief:
    """Everything that a generator of candidates may use."""

    routed: Origin | None  # Qiskit's routing; None in the init stage
    routed_dag: DAGCircuit | None
    source: Origin | None  # the circuit before Qiskit's init stage, if ours saw it
    device: Device
    live_qubits: frozenset[int]  # that can take any of the circuit's operations
    freedoms: Freedoms
    referee: Referee
    cost: Cost
    options: Options
    level: int
    run: Run
    is_routed_later: bool = False  # by Qiskit's own stages, on a map that `device` leaves out
    forecasts: dict[str, Forecast] = field(default_factory=dict)  # by candidate
    _made: dict[Any, list[Candidate]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        origin = self.routed or self.source
        return len(origin.placement.starts) if origin else 0

    @cached_property
    def terrain(self) -> Terrain:
        return self.device.terrain(self.size, self.live_qubits - self.freedoms.shunned, CAUTION)

    @property
    def is_thrifty(self) -> bool:
        """Whether generators leave out what is unlikely to win."""
        return (
            self.options.sweeps * self.options.seeds < THOROUGH_SWEEPS and self.cost == "two_qubit"
        )

    def again(self, options: Options, run: Run) -> Brief:
        return replace(self, options=options, run=run, forecasts={}, _made={})

    def made_by(self, generate: Generator) -> list[Candidate]:
        """A generator runs once, however many others build on its candidates."""
        if generate not in self._made:
            self._made[generate] = list(generate(self))
        return self._made[generate]


Generator = Callable[[Brief], Iterable[Candidate]]
