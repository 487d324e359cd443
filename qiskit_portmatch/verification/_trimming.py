"""`verify=True`: checks what was left out, under the contract and under the budget."""

from __future__ import annotations

from functools import partial
from importlib.util import find_spec

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.search import Run
from qiskit_portmatch.verification._opaque import Reading
from qiskit_portmatch.verification._outcomes import Readout, same_outcomes
from qiskit_portmatch.verification._own_results import checked
from qiskit_portmatch.verification._sides import elementary
from qiskit_portmatch.verification._verdicts import (
    ROUNDING,
    Question,
    Verification,
    different,
    undecided,
)

METHOD = "the sum of the dropped angles"


def verify_trimmed(
    before: QuantumCircuit, after: QuantumCircuit, contract: Contract, run: Run
) -> Verification:
    """Warns if it cannot decide, and raises a TranspilerError if their outcomes differ."""
    terms = contract.terms if contract.reads == "observables" else None
    readout = Readout(terms, contract.starts_at_zero)
    return checked(partial(same_outcomes, before, after, readout), run)


def verify_approximation(
    before: QuantumCircuit, after: QuantumCircuit, budget: float, run: Run
) -> Verification:
    """Of two circuits on the same wires, of which the second has lost some rotations."""

    def compare(question: Question) -> Verification:
        if find_spec("stim") is None:
            return undecided("install Stim to check a budget")
        from qiskit_portmatch.verification._rotation_lists import (
            infidelity_of_dropping,
            rotations_of,
        )

        sides = [Reading(circuit_to_dag(circuit)).side for circuit in (before, after)]
        number = {wire: wire for wire in range(before.num_qubits)}
        (whole, own), (rest, other) = (rotations_of([*elementary(s.steps)], number) for s in sides)
        if own != other:
            return undecided("the rotations that the budget left have made a Clifford")
        spent = infidelity_of_dropping(whole, rest)
        if spent is None or spent > budget + ROUNDING:
            return different(METHOD, "it is over the budget")
        return Verification("equal", METHOD, f"within an estimated infidelity of {spent:.2g}")

    return checked(compare, run)
