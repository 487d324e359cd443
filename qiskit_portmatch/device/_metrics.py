"""A circuit's figures as users see them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from math import exp, expm1
from typing import Any

from qiskit_portmatch._table_text import Table
from qiskit_portmatch.device._figures import Figures

FIGURES = (
    *("two_qubit_gates", "two_qubit_depth", "gates", "depth", "t_gates", "distinct_layers"),
    *("qubits", "duration", "loss", "fidelity", "error"),
)


class Metrics:
    """A circuit's figures, each worked out when first read. Reports make it."""

    def __init__(self, _figures: Figures | Callable[[], Figures]) -> None:
        self._source = _figures

    def __reduce__(self) -> Any:
        return Metrics, (self._figures,)

    @property
    def _figures(self) -> Figures:
        if callable(self._source):
            self._source = self._source()
        return self._source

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
    def distinct_layers(self) -> int:
        """The different sets of edges on which two-qubit gates run together."""
        return self._figures.distinct_layers

    @property
    def qubits(self) -> int:
        """Those that something acts on."""
        return len(self._figures.busy_qubits)

    @property
    def duration(self) -> float | None:
        """In seconds; None unless the target has durations."""
        return self._figures.duration if self._figures.device.calibration.durations else None

    @property
    def loss(self) -> float | None:
        """-ln of the estimated fidelity: gates, waiting and readout. None without error rates."""
        return self._figures.loss if self._figures.device.calibration.errors else None

    @property
    def fidelity(self) -> float | None:
        """The chance that nothing fails."""
        return None if self.loss is None else exp(-self.loss)

    @property
    def error(self) -> float | None:
        """The chance that something fails."""
        return None if self.loss is None else -expm1(-self.loss)

    def __repr__(self) -> str:
        return f"<Metrics: {self.two_qubit_gates} two-qubit gates, {self.gates} in all>"


def figures_of(metrics: Metrics) -> Figures:
    return metrics._figures


def comparison(columns: Mapping[str, Metrics]) -> Table:
    """The figures side by side, without the rarer ones that are zero or unknown throughout."""
    sides = [_shown(side) for side in columns.values()]
    rows = [[title, *(side[title] for side in sides)] for title in sides[0]]
    return [["", *columns], *(row for index, row in enumerate(rows) if index < 4 or any(row[1:]))]


def _shown(side: Metrics) -> dict[str, Any]:
    return {
        "Two-qubit gates": side.two_qubit_gates,
        "Two-qubit depth": side.two_qubit_depth,
        "Gates": side.gates,
        "Depth": side.depth,
        "T gates": side.t_gates,
        "Distinct layers": side.distinct_layers,
        "Qubits used": side.qubits,
        "Duration (µs)": "" if side.duration is None else f"{side.duration * 1e6:,.2f}",
        "Estimated loss": "" if side.loss is None else side.loss,
        "Estimated fidelity": "" if side.loss is None else _fidelity_text(side.loss),
    }


def _fidelity_text(loss: float) -> str:
    """Three digits that tell it from 0 and from 1. A float would underflow."""
    if 0 < loss < 1e-3:
        return f"1 - {-expm1(-loss):.2e}"
    return f"{exp(-loss):.4f}" if loss < 3 else f"{Decimal(-min(loss, 1e6)).exp():.2e}"
