"""Keeps a circuit that is right for some observables from being read with others."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp
from qiskit.transpiler import Layout

from qiskit_portmatch._contract import Term
from qiskit_portmatch._qiskit import GuardedLayout, layout_from, set_layout
from qiskit_portmatch.verification import terms_of

_ADVICE = (
    "Run the PUB that compile_pubs returned, whose observables are laid out already; or give"
    " compile_pubs every observable that you will read; or compile with"
    ' optimization_method="portmatch", which serves them all'
)


def guard_observables(circuit: QuantumCircuit, terms: Iterable[Term]) -> None:
    """Its layout then refuses to be applied to any term but these."""
    bits, unmoved = circuit.qubits, Layout.generate_trivial_layout(*circuit.qubits)
    for register in circuit.qregs:
        unmoved.add_register(register)
    layout = circuit.layout or layout_from(unmoved, None, bits, len(bits), bits)
    kept = {frozenset(term.items()) for term in (*terms, {})}
    set_layout(circuit, GuardedLayout(layout, partial(_check, kept)))


def _check(kept: set[Any], observable: Any) -> None:
    if observable is None:
        raise ValueError(f"this circuit is right only for some observables. {_ADVICE}")
    if isinstance(observable, Pauli | SparsePauliOp):  # whose coefficients may be anything
        observable = [label.lstrip("-i") for label in SparsePauliOp(observable).paulis.to_labels()]
    for term in terms_of(observable):
        if frozenset(term.items()) not in kept:
            name = " ".join(f"{letter}{qubit}" for qubit, letter in term.items())
            raise ValueError(
                f"this circuit was compiled for other observables, and would give a wrong value"
                f" for {name}. {_ADVICE}"
            )
