"""Pauli evolutions: terms that flip the same qubits go together, if their order is free."""

from __future__ import annotations

from collections import defaultdict
from copy import copy
from typing import Any

from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter


def in_a_good_order(gate: Any) -> PauliEvolutionGate | None:
    """None unless its formula has `preserve_order=False`."""
    formula = gate.synthesis if isinstance(gate, PauliEvolutionGate) else None
    if not isinstance(formula, SuzukiTrotter) or formula.preserve_order:
        return None
    if not isinstance(operator := gate.operator, SparsePauliOp) or operator.size < 3:
        return None
    groups = defaultdict(list)
    for term, (xs, zs) in enumerate(zip(operator.paulis.x, operator.paulis.z, strict=True)):
        groups[tuple((xs if xs.any() else zs).nonzero()[0].tolist())].append(term)
    layers: list[tuple[set[int], list[int]]] = []  # of groups on different qubits
    for qubits, terms in sorted(groups.items()):
        busy = set(qubits if len(qubits) <= 2 else range(gate.num_qubits))
        if not (free := [layer for layer in layers if layer[0].isdisjoint(busy)]):
            layers += (free := [(set(), [])])
        free[0][0].update(busy)
        free[0][1].extend(terms)
    formula = copy(formula)
    formula.preserve_order = True
    return PauliEvolutionGate(
        operator[[term for _, terms in layers for term in terms]], gate.time, synthesis=formula
    )
