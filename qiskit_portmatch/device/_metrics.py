"""Measures circuits as Qiskit holds them, and compares them by a cost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from math import exp, log1p
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._table_text import Table
from qiskit_portmatch.device._device import Device
from qiskit_portmatch.search import Cost

_ORDERS = {
    "two_qubit": ("two_qubit_gates", "two_qubit_depth", "gates"),
    "gates": ("gates", "two_qubit_gates", "depth"),
    "t": ("t_gates", "two_qubit_gates", "gates"),
    "depth": ("depth", "two_qubit_gates", "gates"),
    "error": ("_log_infidelity", "two_qubit_gates", "gates"),
}
FIGURES = {
    "two_qubit_gates": "Two-qubit gates",
    "two_qubit_depth": "Two-qubit depth",
    "gates": "Gates",
    "depth": "Depth",
    "t_gates": "T gates",
    "error": "Estimated error",
}
_SURE_FAILURE = 1 - 1e-9


class Metrics:
    """A circuit's figures, each worked out when first read. A control-flow body counts once."""

    def __init__(self, _circuit: QuantumCircuit, _device: Device) -> None:
        self._circuit, self._device = _circuit, _device

    @cached_property
    def two_qubit_gates(self) -> int:
        """Gates on two or more qubits."""
        if not self._has_bodies:
            return self._circuit.num_nonlocal_gates()
        return sum(len(qubits) > 1 for _, qubits in self._operations())

    @cached_property
    def two_qubit_depth(self) -> int:
        return self._depth(2)

    @cached_property
    def depth(self) -> int:
        return self._depth(1)

    @cached_property
    def gates(self) -> int:
        return self._counts.total()

    @cached_property
    def t_gates(self) -> int:
        return self._counts["t"] + self._counts["tdg"]

    @cached_property
    def error(self) -> float | None:
        """The chance that some gate fails, by the target's calibration; None without one."""
        return 1 - exp(-self._log_infidelity) if self._device.errors else None

    def __repr__(self) -> str:
        return f"<Metrics: {self.two_qubit_gates} two-qubit gates, {self.gates} in all>"

    @cached_property
    def _has_bodies(self) -> bool:
        return not CONTROL_FLOW_OP_NAMES.isdisjoint(self._circuit.count_ops())

    @cached_property
    def _counts(self) -> Counter[str]:
        if self._has_bodies:
            return Counter(name for name, _ in self._operations())
        return Counter(
            {name: n for name, n in self._circuit.count_ops().items() if name != "barrier"}
        )

    @cached_property
    def _log_infidelity(self) -> float:
        errors = self._device.errors
        return -sum(
            count * log1p(-min(errors.get(qubits, {}).get(name, 0.0), _SURE_FAILURE))
            for (name, qubits), count in Counter(self._operations()).items()
        )

    def _depth(self, least_width: int) -> int:
        if not self._has_bodies:
            return self._circuit.depth(
                lambda gate: len(gate.qubits) >= least_width and not gate.is_directive()
            )
        levels: Counter[int] = Counter()
        for _, qubits in self._operations():
            level = max((levels[qubit] for qubit in qubits), default=0) + (
                len(qubits) >= least_width
            )
            dict.update(levels, dict.fromkeys(qubits, level))
        return max(levels.values(), default=0)

    def _operations(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        return placed_operations(self._circuit, range(self._circuit.num_qubits))


def placed_operations(circuit: Any, places: Sequence[int]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each operation's name and physical qubits, inside control flow too."""
    place = dict(zip(circuit.qubits, places, strict=True))
    for instruction in circuit.data:
        qubits = tuple([place[qubit] for qubit in instruction.qubits])
        if instruction.is_control_flow():
            for body in instruction.operation.blocks:
                yield from placed_operations(body, qubits)
        elif instruction.name != "barrier":
            yield instruction.name, qubits


def metrics_of(dag: DAGCircuit, device: Device) -> Metrics:
    return Metrics(dag_to_circuit(dag, copy_operations=False), device)


def comparison(columns: Mapping[str, Metrics]) -> Table:
    """The figures side by side, without those that are zero or unknown throughout."""
    rows = [
        [title, *(getattr(side, name) for side in columns.values())]
        for name, title in FIGURES.items()
    ]
    shown = [row for index, row in enumerate(rows) if index < 4 or any(row[1:])]
    return [["", *columns], *[["" if cell is None else cell for cell in row] for row in shown]]


def is_better(first: Metrics, second: Metrics, cost: Cost) -> bool:
    """Whether the first is strictly cheaper. Ties are measured only as far as they go."""
    if isinstance(cost, Mapping):
        left, right = (
            sum(weight * side._counts[name] for name, weight in cost.items())
            for side in (first, second)
        )
        return left < right if left != right else first.gates < second.gates
    for name in _ORDERS[cost]:
        if getattr(first, name) != getattr(second, name):
            return getattr(first, name) < getattr(second, name)
    return False
