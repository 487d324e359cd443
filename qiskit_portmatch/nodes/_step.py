"""A step makes new nodes of one. It knows no other step, no level and no stage of Qiskit's."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._contract import Contract, Readout
from qiskit_portmatch._infidelity import left_of
from qiskit_portmatch.costs import Cost, Referee
from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import recognising, tape_in
from qiskit_portmatch.nodes._experiment import Experiment
from qiskit_portmatch.nodes._node import Kind, Node
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.rules import rule_tables
from qiskit_portmatch.search import Run


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """What all steps under one contract are given."""

    contract: Contract
    cost: Cost
    referee: Referee
    options: Options
    size: int  # qubits, with the ancillas
    width: int  # without them
    live_qubits: frozenset[int] = frozenset()  # that can take any of the circuit's operations
    routed_gates: int = 0  # on two qubits, in Qiskit's routing
    stock_gates: int = 0  # and in its result
    needs_routing: bool = False  # as it does if Qiskit made swaps, or used something dead
    is_physical: bool = True  # or else Qiskit has yet to lay it out and translate it
    is_routed_later: bool = False  # by Qiskit, on a map that the device leaves out
    read_source: Callable[[DAGCircuit], Node] | None = None  # as the user's circuit was read
    read_stock: Callable[[], Experiment] | None = None  # Qiskit's result

    @property
    def device(self) -> Device:
        return self.cost.device

    @property
    def has_map(self) -> bool:
        return self.device.pairs is not None

    @property
    def takes_any_angle(self) -> bool:
        is_free = not (self.device.is_discrete() or self.cost.keeps_layers)
        return is_free and self.cost.falls_with_windows

    @cached_property
    def coupling(self) -> CouplingGraph:
        return self.cost.coupling(self.size, self.live_qubits - self.contract.forbidden)

    def readout(self, experiment: Experiment) -> Readout:
        return self.options.readout(experiment.placement.ends[: self.width])

    def rank(self, experiment: Experiment) -> tuple[float, ...]:
        tape, vocabulary, rules = experiment.native, None, self.options.rules
        if rules is not None:  # the gates that they name have prices of their own
            vocabulary = rule_tables(rules).vocabulary
            tape = tape_in(recognising(experiment.graph, vocabulary))
        return self.referee.rank(tape, experiment.regions, vocabulary, self.readout(experiment))

    def budget_left(self, node: Node) -> float:
        return left_of(self.contract.budget, node.spent)


class Turn(NamedTuple):
    """One slice of work for a step. A *sweep* is as long as one try of a window at each gate."""

    task: Task
    run: Run
    sweeps: float  # for each trial
    trials: int
    most_gates: float  # on two qubits; a routing with more has no chance
    starts: Sequence[Sequence[int]] = ()  # of its wires, that have done well before

    def halved(self) -> Turn:
        """Twice the trials, each half as long: for where the luck of a start counts most."""
        return self._replace(
            sweeps=self.sweeps / 2, trials=2 * self.trials, starts=[*self.starts, *self.starts]
        )


class Step(NamedTuple):
    takes: Collection[Kind]
    size: Callable[[Node, Task], float]  # the gates that it would work on; 0 if it cannot apply
    run: Callable[[Node, Turn], Iterable[Node]]
    # What it reads of a contract. Under one that differs there, it takes a node up again.
    reads: Callable[[Contract], Hashable] | None = None


def by_moves(contract: Contract) -> Hashable:
    return contract.moves_start, contract.moves_end, contract.forbidden


def by_reading(contract: Contract) -> Hashable:
    return contract.reads, contract.budget
