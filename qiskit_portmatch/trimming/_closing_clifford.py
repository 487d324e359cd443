"""Moves the Clifford gates that close a circuit into its observables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.quantum_info import PauliList

_CLIFFORDS = {
    "h",
    "s",
    "sdg",
    "sx",
    "sxdg",
    "x",
    "y",
    "z",
    "cx",
    "cy",
    "cz",
    "swap",
    "iswap",
    "ecr",
    "dcx",
}
MOST_TERMS = 2000  # whose bases are counted


class Unclosed(NamedTuple):
    circuit: QuantumCircuit
    images: dict[str, tuple[str, float]]  # by each term's label: the one to read, and its sign

    def observable(self, terms: Mapping[str, float]) -> dict[str, float]:
        return {self.images[label][0]: self.images[label][1] * own for label, own in terms.items()}


def unclosed(circuit: QuantumCircuit, labels: Iterable[str]) -> Unclosed | None:
    """None if no two-qubit gate would go, if all would, or if the terms would need more bases."""
    labels = sorted(set(labels))
    is_plain = 0 < len(labels) <= MOST_TERMS and set("".join(labels)) <= set("IXYZ")
    closing, closed = set[int](), set[object]()
    for index in reversed(range(len(circuit) * is_plain)):
        step = circuit.data[index]
        is_clifford = step.is_standard_gate() and step.name in _CLIFFORDS and step.label is None
        if is_clifford and closed.isdisjoint(step.qubits):
            closing.add(index)
        else:
            closed.update(step.qubits)
        if len(closed) == circuit.num_qubits:
            break
    if all(len(circuit.data[index].qubits) == 1 for index in closing):
        return None
    head, tail = circuit.copy_empty_like(), QuantumCircuit(circuit.qubits)
    for index, step in enumerate(circuit.data):
        (tail if index in closing else head).append(step)
    terms = PauliList(labels)
    images = terms.evolve(tail)
    if not head.num_nonlocal_gates() or _bases(images) > _bases(terms):
        return None
    signed = ((label.lstrip("-"), -1.0 if label[0] == "-" else 1.0) for label in images.to_labels())
    return Unclosed(head, dict(zip(labels, signed, strict=True)))


def _bases(terms: PauliList) -> int:
    return len(terms.group_qubit_wise_commuting())
