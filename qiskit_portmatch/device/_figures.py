"""Measures circuits as Qiskit holds them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import cached_property
from math import exp, log1p
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES

from qiskit_portmatch._table_text import Table
from qiskit_portmatch.device._device import Device, Place

FIGURES = {
    "two_qubit_gates": "Two-qubit gates",
    "two_qubit_depth": "Two-qubit depth",
    "gates": "Gates",
    "depth": "Depth",
    "t_gates": "T gates",
    "error": "Estimated error",
}
_SURE_FAILURE = 1 - 1e-9
_UNCOUNTED = frozenset(("barrier", "break_loop", "continue_loop"))


class Figures:
    """What a circuit holds, each fact worked out when first read.

    The body of a `for` loop counts once a turn, and any other body once.
    """

    def __init__(self, circuit: QuantumCircuit, device: Device) -> None:
        self.circuit, self.device = circuit, device

    @cached_property
    def counts(self) -> Counter[str]:
        """By name."""
        if not self._has_bodies:
            return Counter(
                {n: count for n, count in self._own_counts.items() if n not in _UNCOUNTED}
            )
        counts: Counter[str] = Counter()
        for (name, _), count in self.operations.items():
            counts[name] += count
        return counts

    @cached_property
    def operations(self) -> Counter[tuple[str, Place]]:
        """By name and physical qubits."""
        return _operations(self.circuit, range(self.circuit.num_qubits))

    @cached_property
    def two_qubit_gates(self) -> int:
        if not self._has_bodies:
            return self.circuit.num_nonlocal_gates()
        return sum(count for (_, place), count in self.operations.items() if len(place) > 1)

    @cached_property
    def two_qubit_depth(self) -> int:
        return _depth(self.circuit, 2)

    @cached_property
    def depth(self) -> int:
        return _depth(self.circuit, 1)

    @cached_property
    def gates(self) -> int:
        return self.counts.total()

    @cached_property
    def t_gates(self) -> int:
        return self.counts["t"] + self.counts["tdg"]

    @cached_property
    def loss(self) -> float:
        """Minus the logarithm of the product of the calibrated fidelities."""
        return -sum(
            count * log1p(-min(self.device.error(*operation), _SURE_FAILURE))
            for operation, count in sorted(self.operations.items())
        )

    @cached_property
    def error(self) -> float | None:
        return 1 - exp(-self.loss) if self.device.errors else None

    @cached_property
    def _own_counts(self) -> Mapping[str, int]:
        return self.circuit.count_ops()

    @cached_property
    def _has_bodies(self) -> bool:
        return not CONTROL_FLOW_OP_NAMES.isdisjoint(self._own_counts)


class Metrics:
    """A circuit's figures, each worked out when first read. Reports make it."""

    def __init__(self, _figures: Figures) -> None:
        self._figures = _figures

    @property
    def two_qubit_gates(self) -> int:
        """Gates on two or more qubits."""
        return self._figures.two_qubit_gates

    @property
    def two_qubit_depth(self) -> int:
        return self._figures.two_qubit_depth

    @property
    def gates(self) -> int:
        return self._figures.gates

    @property
    def depth(self) -> int:
        return self._figures.depth

    @property
    def t_gates(self) -> int:
        return self._figures.t_gates

    @property
    def error(self) -> float | None:
        """The chance that something fails, by the target's calibration; None without one."""
        return self._figures.error

    def __repr__(self) -> str:
        return f"<Metrics: {self.two_qubit_gates} two-qubit gates, {self.gates} in all>"


def figures_of(metrics: Metrics) -> Figures:
    return metrics._figures


def comparison(columns: Mapping[str, Metrics]) -> Table:
    """The figures side by side, without those that are zero or unknown throughout."""
    rows = [
        [title, *(getattr(side, name) for side in columns.values())]
        for name, title in FIGURES.items()
    ]
    shown = [row for index, row in enumerate(rows) if index < 4 or any(row[1:])]
    return [["", *columns], *[["" if cell is None else cell for cell in row] for row in shown]]


def placed_instructions(circuit: Any, places: Sequence[int]) -> Iterator[tuple[Any, Place]]:
    """Each instruction with its physical qubits: control flow, and then what it holds."""
    place = dict(zip(circuit.qubits, places, strict=True))
    for instruction in circuit.data:
        qubits = tuple([place[qubit] for qubit in instruction.qubits])
        yield instruction, qubits
        for body in instruction.operation.blocks if instruction.is_control_flow() else ():
            yield from placed_instructions(body, qubits)


def _operations(circuit: Any, places: Sequence[int]) -> Counter[tuple[str, Place]]:
    place = dict(zip(circuit.qubits, places, strict=True))
    own, inner = [], Counter[tuple[str, Place]]()
    for instruction in circuit.data:
        name = instruction.name
        if name in CONTROL_FLOW_OP_NAMES and instruction.is_control_flow():
            qubits, turns = [place[qubit] for qubit in instruction.qubits], _turns(instruction)
            for body in instruction.operation.blocks:
                inner += Counter({k: turns * n for k, n in _operations(body, qubits).items()})
        elif name not in _UNCOUNTED:
            own.append((name, instruction.qubits))
    for (name, qubits), count in Counter(own).items():
        inner[name, tuple([place[qubit] for qubit in qubits])] += count
    return inner


def _depth(circuit: Any, least_width: int) -> int:
    """Barriers and clbits order gates, as they do for `QuantumCircuit.depth`."""
    levels = dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    for instruction in circuit.data:
        qubits, clbits = instruction.qubits, instruction.clbits
        if instruction.is_control_flow():
            bodies = (_depth(body, least_width) for body in instruction.operation.blocks)
            length = _turns(instruction) * sum(bodies)
        else:
            length = len(qubits) >= least_width and not instruction.is_directive()
        if length or clbits or len(qubits) > 1:
            wires = qubits + clbits
            level = max([levels[wire] for wire in wires], default=0) + length
            for wire in wires:
                levels[wire] = level
    return max(levels.values(), default=0)


def _turns(instruction: Any) -> int:
    indices = instruction.operation.params[0] if instruction.name == "for_loop" else None
    return len(indices) if isinstance(indices, Sized) else 1
