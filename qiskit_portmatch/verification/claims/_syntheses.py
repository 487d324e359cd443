"""`verify=True`: checks each piece that was synthesised against what it stands for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import asin
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate, UnitaryGate
from qiskit.quantum_info import Operator, Statevector

from qiskit_portmatch.search import Run
from qiskit_portmatch.verification._any_circuits import verify
from qiskit_portmatch.verification._verdicts import (
    OUT_OF_TIME,
    Question,
    Verification,
    different,
    equal,
    together,
    undecided,
)
from qiskit_portmatch.verification.claims._own_results import checked
from qiskit_portmatch.verification.claims._stops import without_stops
from qiskit_portmatch.verification.methods._modes import SURE, difference

BY_MATRIX, BY_MODES, BY_STATE = "its matrix", "the rotation of the modes", "its state"
MOST_MATRIX_WIRES = 6


class Claim(NamedTuple):
    """That a piece of a circuit may be replaced. The last five are as in a `Piece`."""

    wires: Sequence[int]
    old: QuantumCircuit | str  # or the name of what has no matrix
    new: QuantumCircuit | None = None
    ends: Sequence[int] = ()
    axes: Any = None
    line: Sequence[int] = ()
    spent: float = 0.0
    stops: Sequence[Any] = ()


def verify_pieces(
    claims: Iterable[Claim], zeros: Iterable[int], wants_phase: bool, run: Run
) -> Verification:
    """Args:
    claims: For all pieces of a circuit, in order.
    zeros: The wires that start so.
    wants_phase: Whether the operator is kept, and so its global phase.
    """

    def compare(question: Question) -> Verification:
        states, answers = dict.fromkeys(zeros, np.array([1.0, 0.0])), [equal(BY_MATRIX, True)]
        unread, read = set[int](), set[int]()
        for claim in claims:
            known = {at: states.pop(wire) for at, wire in enumerate(claim.wires) if wire in states}
            if claim.old not in ("barrier", "measure") and not unread.isdisjoint(claim.wires):
                return different(BY_MODES, "modes have moved that are not just measured")
            read.update(claim.wires if claim.old == "measure" else ())
            if isinstance(claim.old, str) or not (claim.new or (known and len(claim.wires) <= 2)):
                continue
            if question.is_late():
                return undecided(OUT_OF_TIME)
            if claim.new is not None and claim.axes is not None:
                old, new, misfit = without_stops(claim.old, claim.new, claim.stops)
                flaw, gap, angle, after, needs_readout = difference(
                    old, new, claim.axes, claim.line, claim.ends, {} if claim.stops else known
                )
                flaw += misfit
                allowed = asin(claim.spent**0.5)
                gap = flaw + (max(angle.least - allowed, 0) if claim.spent else gap)
                if claim.spent and not question.accepts(angle.most - allowed):
                    answers.append(undecided("a network is not shown to keep to its budget"))
                unread.update(claim.wires if needs_readout else ())
                read -= set(claim.wires)
                answers.append(equal(BY_MODES))
                if wants_phase and not claim.spent and len(claim.wires) <= MOST_MATRIX_WIRES:
                    gap += _by_matrix(claim.old, claim.new, {}, True)[0]
                    answers[-1] = equal(BY_MODES, True)
            else:
                gap, after = _by_matrix(claim.old, claim.new or claim.old, known, wants_phase)
                answers.append(equal(BY_MATRIX, wants_phase))
            if question.rejects(gap):
                return different(answers[-1].method or "", f"a new piece is off by {gap:.1e}")
            states |= {claim.wires[at]: state for at, state in after.items()}
        if unread - read:
            return different(BY_MODES, "modes have moved that are not measured")
        return together(answers[::-1])

    return checked(compare, run)


def verify_state(amplitudes: Any, circuit: QuantumCircuit, spent: float, run: Run) -> Verification:
    def compare(question: Question) -> Verification:
        state = Statevector.from_int(0, len(amplitudes))
        for step in circuit.data:
            if question.is_late():
                return undecided(OUT_OF_TIME)
            state = state.evolve(step.operation, [circuit.find_bit(q).index for q in step.qubits])
        made = state.data * np.exp(1j * circuit.global_phase)
        # What is left beside the right state has the infidelity as its weight.
        gap = np.linalg.norm(made - amplitudes * (np.vdot(amplitudes, made) if spent else 1))
        if question.rejects(gap - spent**0.5):
            return different(BY_STATE, f"a prepared state is off by {gap:.1e}")
        return equal(BY_STATE, includes_phase=not spent)

    return checked(compare, run)


def verify_gate(operation: Any, circuit: QuantumCircuit, run: Run) -> Verification:
    """Against its own matrix where it has one, and else against its definition."""

    def compare(question: Question) -> Verification:
        if not isinstance(operation, UnitaryGate | DiagonalGate):
            whole = operation
            if not isinstance(operation, QuantumCircuit):
                whole = QuantumCircuit(operation.num_qubits)
                whole.append(operation, whole.qubits)
            return verify(
                whole, circuit, time_limit=min(max(question.deadline - perf_counter(), 0), 600)
            )
        values = operation.params
        matrix = np.diag(values) if isinstance(operation, DiagonalGate) else values[0]
        if question.rejects(gap := float(np.linalg.norm(Operator(circuit).data - matrix, 2))):
            return different(BY_MATRIX, f"a new {operation.name} gate is off by {gap:.1e}")
        return equal(BY_MATRIX, includes_phase=True)

    return checked(compare, run)


def verify_terms(old: Any, new: Any, run: Run) -> Verification:
    """Of two evolutions, whose order is free."""

    def compare(question: Question) -> Verification:
        terms = [Counter(map(str, gate.operator.to_list())) for gate in (old, new)]
        formulas = [(gate.time, gate.synthesis.order, gate.synthesis.reps) for gate in (old, new)]
        if terms[0] != terms[1] or formulas[0] != formulas[1]:
            return different("comparison", "an evolution has other terms")
        return Verification("equal", "comparison", "but for the order of the terms, which is free")

    return checked(compare, run)


def _by_matrix(
    old: QuantumCircuit, new: QuantumCircuit, states: Mapping[int, Any], wants_phase: bool
) -> tuple[float, dict[int, Any]]:
    """The distance on these inputs, and the qubits that are known afterwards."""
    inputs, after = np.eye(1), dict[int, Any]()
    for qubit in range(old.num_qubits):
        inputs = np.kron(states[qubit][:, None] if qubit in states else np.eye(2), inputs)
    first, second = (Operator(circuit).data @ inputs for circuit in (old, new))
    for qubit in range(old.num_qubits) if states else ():
        own = np.moveaxis(second.reshape([2] * old.num_qubits + [-1]), -2 - qubit, 0)
        left, values, _ = np.linalg.svd(own.reshape(2, -1), full_matrices=False)
        after |= {qubit: left[:, 0]} if values[1:].sum() < SURE else {}
    phase = 1 if wants_phase else np.exp(1j * np.angle(np.vdot(second, first)))
    return float(np.linalg.norm(first - phase * second, 2)), after
