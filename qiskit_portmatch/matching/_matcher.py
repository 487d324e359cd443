"""The public matcher of circuits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch.graph import (
    AngleValue,
    PortGraph,
    Symbols,
    Templates,
    Vocabulary,
    linked_in,
    recognising,
    symbols_of,
)
from qiskit_portmatch.matching import _patterns
from qiskit_portmatch.matching._constraints import compile_patterns
from qiskit_portmatch.matching._traversal import Traversal


class Match(NamedTuple):
    """One place where a pattern occurs.

    Attributes:
        pattern: The pattern's index in the matcher's list.
        nodes: The graph's node for each gate of the pattern.
        angles: The value of each of the pattern's parameters.
    """

    pattern: int
    nodes: tuple[int, ...]
    angles: dict[Any, Any]


class Matcher:
    """Finds many patterns in one pass, in time that is bounded whatever their number.

    Args:
        patterns: Connected unitary circuits or port graphs. Their parameters match any angle.

    Raises:
        ValueError: If a pattern is empty, disconnected, too large or not unitary.
    """

    def __init__(self, patterns: Iterable[QuantumCircuit | PortGraph]) -> None:
        if isinstance(patterns, QuantumCircuit | PortGraph):
            raise TypeError("expected a list of patterns, not one pattern")
        self._vocabulary = Vocabulary()
        self._parameters: list[dict[Any, AngleValue]] = []  # of each pattern, in its variables
        with collector_paused():
            self._automaton = compile_patterns(Templates(map(self._read, patterns)))

    def __len__(self) -> int:
        return len(self._parameters)

    def find(self, graph: PortGraph | QuantumCircuit, convex: bool = True) -> Sequence[Match]:
        """Every match, or with `convex` only those that no path leaves and enters again."""
        if not isinstance(graph, PortGraph):
            graph = PortGraph.from_circuit(graph)
        linked, symbols = linked_in(recognising(graph, self._vocabulary)), symbols_of(graph)
        return [
            Match(pattern, tuple(nodes), self._angles(pattern, values, symbols) if values else {})
            for pattern, nodes, values in Traversal(self._automaton, linked, None).find_all(convex)
        ]

    def _read(self, pattern: QuantumCircuit | PortGraph) -> _patterns.Gates:
        circuit = pattern.to_circuit() if isinstance(pattern, PortGraph) else pattern
        symbols = Symbols()
        try:
            gates = _patterns.read_gates(circuit, symbols, self._vocabulary)
            if not _patterns.is_connected(gates):
                raise ValueError("it is disconnected" if gates else "it has no gates")
        except ValueError as error:
            raise ValueError(f"pattern {len(self)} is refused: {error}") from None
        values = _patterns.normal_values(gates)
        self._parameters.append({symbols.expressions[key]: values[key] for key in values})
        return _patterns.renamed(gates, _patterns.wire_numbers(gates), values)

    def _angles(self, pattern: int, values: list[AngleValue], symbols: Symbols) -> dict[Any, Any]:
        found = _patterns.parameter_values(self._parameters[pattern], values)
        return {key: symbols.write(value) for key, value in found.items()}
