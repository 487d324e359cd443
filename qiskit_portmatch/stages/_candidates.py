"""Candidates, and the problem that their generators are set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple, TypeVar

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._contract import Contract, Readout
from qiskit_portmatch._infidelity import combined
from qiskit_portmatch.checks import checks_in, fenced
from qiskit_portmatch.costs import Cost, Referee
from qiskit_portmatch.device import Device, Regions, regions_of
from qiskit_portmatch.graph import NativeTape, PauliForm, PortGraph, bit_names, tape_in
from qiskit_portmatch.optimiser import Options, Spending
from qiskit_portmatch.places import CouplingGraph, Placement, Relocation
from qiskit_portmatch.routing import InnerPairs
from qiskit_portmatch.search import Credit, Run
from qiskit_portmatch.verification import Verification


class Trim(NamedTuple):
    """What has gone from a circuit by other means than rewriting: the contract, or a synthesis."""

    saved: Counter[str]  # two-qubit gates, by means
    checks: tuple[Callable[[Run], Verification], ...]  # one for each step
    is_regrown: bool = False  # whether its leading Cliffords were
    spent: float = 0.0  # of the budget
    rotations: int = 0  # that the budget was spent on
    has_rough_syntheses: bool = False  # on which it was too

    def after(self, earlier: Trim | None) -> Trim:
        if earlier is None:
            return self
        return Trim(
            Counter(
                {key: earlier.saved[key] + self.saved[key] for key in (*earlier.saved, *self.saved)}
            ),
            earlier.checks + self.checks,
            earlier.is_regrown or self.is_regrown,
            combined(earlier.spent, self.spent),
            earlier.rotations + self.rotations,
            earlier.has_rough_syntheses or self.has_rough_syntheses,
        )


@dataclass(frozen=True, eq=False)
class Origin:
    """A circuit as Qiskit's passes made it, and where the input's qubits start and end in it."""

    name: str
    graph: PortGraph
    placement: Placement
    device: Device
    expansion: tuple[DAGCircuit, DAGCircuit] | None = None  # the user's circuit, and in plain gates
    trim: Trim | None = None
    checks: tuple[str, ...] = ()  # the bits of the error checks, whose gates are fenced

    def with_checks_fenced(self) -> Origin:
        if not (tags := checks_in(self.tape, self.regions)):
            return self
        graph = fenced(self.graph, self.regions, set(tags))
        return replace(self, graph=graph, checks=bit_names(self.graph, tags))

    @cached_property
    def regions(self) -> Regions:
        return regions_of(self.graph, self.device)

    @cached_property
    def inner_pairs(self) -> InnerPairs:
        return {tag: sorted(one.pairs) for tag, one in enumerate(self.regions) if one.pairs}

    @property
    def is_pinned(self) -> bool:
        return any(region.is_pinned for region in self.regions)

    @property
    def tape(self) -> NativeTape:
        return tape_in(self.graph)

    @property
    def origin(self) -> Origin:
        return self

    def then(
        self,
        step: str,
        form: PauliForm,
        relocation: Relocation | None = None,
        credit: Credit | None = None,
    ) -> Candidate:
        unmoved = Relocation.none(len(self.placement.starts))
        return Candidate(self.name, self, form, unmoved).then(step, form, relocation, credit)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A whole compilation that we have made of an origin."""

    name: str
    origin: Origin
    tape: PauliForm
    relocation: Relocation  # since the origin
    credit: Credit = field(default_factory=Credit)

    @property
    def placement(self) -> Placement:
        return self.origin.placement.after(self.relocation)

    def then(
        self,
        step: str,
        form: PauliForm,
        relocation: Relocation | None = None,
        credit: Credit | None = None,
    ) -> Candidate:
        """What a step has made of this candidate. A step with a name joins the candidate's."""
        return replace(
            self,
            name=f"{self.name}, {step}" if step else self.name,
            tape=form,
            relocation=self.relocation if relocation is None else self.relocation.then(relocation),
            credit=self.credit if credit is None else self.credit + credit,
        )


Entrant = Origin | Candidate
Made = TypeVar("Made")


class Forecast(NamedTuple):
    gates: float  # on two qubits, once it is finished
    is_dead: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Everything that a generator of candidates may use."""

    routed: Origin | None = None  # Qiskit's routing; None in the init stage
    routed_dag: DAGCircuit | None = None
    source: Origin | None = None  # the circuit before Qiskit's init stage, if ours saw it
    read_source: Callable[[DAGCircuit], Origin] | None = None  # as that was, for another like it
    live_qubits: frozenset[int] = frozenset()  # that can take any of the circuit's operations
    contract: Contract
    goal: Contract | None = None  # what the user asked for, if that is less than the operator
    takes_only_the_source: bool = False  # and Qiskit's routing as no more than a yardstick
    cost: Cost
    referee: Referee
    options: Options
    level: int
    stock_gates: float = inf  # on two qubits, in plain Qiskit's result
    width: int = 0  # of the input, without ancillas
    run: Run
    needed_swaps: bool = False  # whether Qiskit's routing did
    is_routed_later: bool = False  # by Qiskit's own stages, on a map that `device` leaves out
    fences_rounding: bool = False  # whether blocks that Qiskit would round get fences
    forecasts: dict[str, Forecast] = field(default_factory=dict)  # by candidate
    _made: dict[Any, list[Any]] = field(default_factory=dict)

    @property
    def device(self) -> Device:
        return self.cost.device

    @property
    def size(self) -> int:
        origin = self.routed or self.source
        return len(origin.placement.starts) if origin else 0

    @cached_property
    def spending(self) -> Spending:
        return self.options.spending(self.level, self.cost)

    @cached_property
    def coupling(self) -> CouplingGraph:
        return self.cost.coupling(self.size, self.live_qubits - self.contract.forbidden)

    def readout(self, placement: Placement) -> Readout:
        return (self.goal or self.contract).readout(placement.ends[: self.width])

    def again(self, options: Options, run: Run) -> Problem:
        return replace(self, options=options, run=run, forecasts={}, _made={})

    def with_only(self, origin: Origin) -> Problem | None:
        """For a circuit in place of the user's. None if it needs a routing and may not move."""
        again = self.again(self.options, self.run)
        is_on_the_map = self.device.pairs is None or (
            not origin.inner_pairs and self.cost.form_prices.couples_all(origin.tape)
        )
        if self.routed and is_on_the_map and self.cost.prices().allows_all(origin.tape):
            return replace(again, routed=origin, routed_dag=None, source=None, needed_swaps=False)
        if self.routed and not (self.contract.moves_end or is_on_the_map):
            return None
        needs_swaps = self.needed_swaps or not is_on_the_map
        return replace(again, source=origin, takes_only_the_source=True, needed_swaps=needs_swaps)

    def made_by(self, generate: Callable[[Problem], Iterable[Made]]) -> list[Made]:
        """A generator runs once, however many others build on its candidates."""
        if generate not in self._made:
            self._made[generate] = list(generate(self))
        return self._made[generate]


Generator = Callable[[Problem], Iterable[Entrant]]
