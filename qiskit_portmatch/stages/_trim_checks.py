"""The checks of trims and syntheses, which run only if the user asks for `verify`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, cast

from qiskit import QuantumCircuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import TwoQubitCost
from qiskit_portmatch.device import Device, Regions
from qiskit_portmatch.graph import PauliForm, PortGraph, Vocabulary, tape_in, with_tape
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.search import Run
from qiskit_portmatch.synthesis import Piece, Synthesis, is_numeric, reassembled
from qiskit_portmatch.verification import (
    Claim,
    Verification,
    verify_gate,
    verify_moved,
    verify_pieces,
    verify_state,
    verify_terms,
    verify_trimmed,
)

Check = Callable[[Run], Verification]

# With no rotation among its gates, lowering joins no Clifford to one.
_CLIFFORD_T = frozenset(("h", "s", "sdg", "x", "y", "z", "t", "tdg", "cx"))
_PLAINLY = TwoQubitCost(Device(_CLIFFORD_T, _CLIFFORD_T))


def same_operator(graph: PortGraph, form: PauliForm, moves: Relocation) -> Check:
    return lambda run: verify_moved(graph, plainly(form, graph), moves, Vocabulary(), run)


def same_outcomes(graph: PortGraph, before: PauliForm, after: PauliForm, on: Contract) -> Check:
    """Args: graph: What the forms were made of. on: With its terms on their wires."""
    circuit = partial(_circuit, graph)
    return lambda run: verify_trimmed(circuit(before), circuit(after), on, run)


def same_outcomes_of_graphs(before: PortGraph, after: PortGraph, on: Contract) -> Check:
    return lambda run: verify_trimmed(before.to_circuit(), after.to_circuit(), on, run)


def _circuit(graph: PortGraph, form: PauliForm) -> QuantumCircuit:
    return plainly(form, graph).to_circuit()


def plainly(form: PauliForm, graph: PortGraph) -> PortGraph:
    return with_tape(graph, FormRewriter(_PLAINLY, Run(0)).lowered(form, graph))


def same_pieces(
    graph: PortGraph, regions: Regions, pieces: Sequence[Piece], contract: Contract, size: int
) -> tuple[Check, Check]:
    """That the pieces are the graph's gates, and that each new one does what its old one did."""
    tape = tape_in(graph)

    def in_their_order(run: Run) -> Verification:
        old = reassembled(tape, (Piece(piece.gates, piece.wires) for piece in pieces))[0]
        return verify_moved(graph, with_tape(graph, old), Relocation.none(size), Vocabulary(), run)

    def claims() -> Iterator[Claim]:
        gates, tags = tape.records(), tape.tags()
        for indices, wires, *rest in pieces:
            old: Any = regions[tags[indices[0]]].kind if tags[indices[0]] >= 0 else "unbound"
            if is_numeric(gates[indices[0]]):
                old = QuantumCircuit(len(wires))
                for kind, on, angles in map(gates.__getitem__, indices):
                    old.append(Vocabulary().make(kind, angles), [*map(wires.index, on)])
            yield Claim(wires, old, *cast(Any, rest))

    zeros, wants_phase = (
        range(tape.wire_count * contract.may_use_zeros),
        contract.reads == "operator",
    )
    return in_their_order, lambda run: verify_pieces(claims(), zeros, wants_phase, run)


def same_gate(made: Synthesis) -> Check:
    if made.amplitudes is not None:
        return partial(verify_state, made.amplitudes, made.circuit, made.spent)
    if made.is_reordered:
        return partial(verify_terms, made.operation, made.circuit.data[0].operation)
    return partial(verify_gate, made.operation, made.circuit)
