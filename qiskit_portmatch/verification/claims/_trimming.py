"""`verify=True`: checks what was left out, under the contract and under the budget."""

from __future__ import annotations

from functools import partial
from itertools import zip_longest
from math import pi, remainder, sin, tau

from qiskit import QuantumCircuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.graph import Tape, gate_kinds
from qiskit_portmatch.search import Run
from qiskit_portmatch.verification._outcomes import Comparand, same_outcomes
from qiskit_portmatch.verification._verdicts import ROUNDING, Question, Verification, different
from qiskit_portmatch.verification.claims._own_results import checked

METHOD = "the sum of the dropped angles"
_ROTATIONS = frozenset(gate_kinds.KIND[name] for name in ("rx", "ry", "rz"))


def verify_trimmed(
    before: QuantumCircuit, after: QuantumCircuit, contract: Contract, run: Run
) -> Verification:
    """Warns if it cannot decide, and raises a TranspilerError if their outcomes differ."""
    terms = contract.terms if contract.reads == "observables" else None
    readout = Comparand(terms, contract.starts_at_zero)
    return checked(partial(same_outcomes, before, after, readout), run)


def verify_approximation(before: Tape, after: Tape, spent: float, run: Run) -> Verification:
    """Of two tapes that are alike, gate for gate, but for the angles of some rotations."""

    def compare(question: Question) -> Verification:
        turn = 0.0
        for own, other in zip_longest(before.records(), after.records(), fillvalue=(0, (), ())):
            if own == other:
                continue
            first, second = (gate[2][0] if gate[0] in _ROTATIONS else None for gate in (own, other))
            if own[:2] != other[:2] or not (isinstance(first, float) and isinstance(second, float)):
                return different(METHOD, "they differ in more than their angles")
            turn += abs(remainder(first - second, tau)) / 2
        if sin(min(turn, pi / 2)) ** 2 > spent + ROUNDING:
            return different(METHOD, "it has spent more than it says")
        return Verification("equal", METHOD, f"within an infidelity of {spent:.2g}")

    return checked(compare, run)
