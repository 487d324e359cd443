"""The checks of a trim's steps, which run only if the user asks for `verify`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qiskit import QuantumCircuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import TwoQubitCost
from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import PauliForm, PortGraph, Vocabulary, with_tape
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.routing import Relocation
from qiskit_portmatch.search import Run
from qiskit_portmatch.verification import (
    Verification,
    verify_approximation,
    verify_moved,
    verify_trimmed,
)

Check = Callable[[Run], Verification]

# With no rotation among its gates, lowering joins no Clifford to one.
_CLIFFORD_T = frozenset(("h", "s", "sdg", "x", "y", "z", "t", "tdg", "cx"))
_PLAINLY = TwoQubitCost(Device(_CLIFFORD_T, _CLIFFORD_T))


def same_operator(graph: PortGraph, form: PauliForm, moves: Relocation) -> Check:
    return lambda run: verify_moved(graph, _plainly(form, graph), moves, Vocabulary(), run)


def same_outcomes(graph: PortGraph, before: PauliForm, after: PauliForm, on: Contract) -> Check:
    """Args: graph: What the forms were made of. on: With its terms on their wires."""
    circuit = partial(_circuit, graph)
    return lambda run: verify_trimmed(circuit(before), circuit(after), on, run)


def same_outcomes_of_graphs(before: PortGraph, after: PortGraph, on: Contract) -> Check:
    return lambda run: verify_trimmed(before.to_circuit(), after.to_circuit(), on, run)


def within_the_budget(graph: PortGraph, before: PauliForm, after: PauliForm, most: float) -> Check:
    circuit = partial(_circuit, graph)
    return lambda run: verify_approximation(circuit(before), circuit(after), most, run)


def _circuit(graph: PortGraph, form: PauliForm) -> QuantumCircuit:
    return _plainly(form, graph).to_circuit()


def _plainly(form: PauliForm, graph: PortGraph) -> PortGraph:
    return with_tape(graph, FormRewriter(_PLAINLY, Run(0)).lowered(form, graph))
