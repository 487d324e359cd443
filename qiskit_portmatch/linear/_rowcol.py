"""The public RowCol synthesis."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from numbers import Integral
from typing import Any, Literal, overload

import numpy as np
import rustworkx
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from qiskit_portmatch.linear._parity_networks import linear_network, textbook_network
from qiskit_portmatch.places import undirected_graph

MOST_QUBITS = 4096
Method = Literal["search", "textbook"]


@overload
def rowcol(
    matrix: Any,
    coupling_map: Any,
    *,
    method: Method = ...,
    seed: int = ...,
    permute: Literal[False] = ...,
) -> QuantumCircuit: ...
@overload
def rowcol(
    matrix: Any, coupling_map: Any, *, method: Method = ..., seed: int = ..., permute: Literal[True]
) -> tuple[QuantumCircuit, list[int]]: ...
def rowcol(
    matrix: Any,
    coupling_map: Any,
    *,
    method: Method = "search",
    seed: int = 0,
    permute: bool = False,
) -> QuantumCircuit | tuple[QuantumCircuit, list[int]]:
    """Synthesises an invertible binary matrix as CX gates on a coupling map.

    Args:
        matrix: As for Qiskit's `LinearFunction`: row i is the parity that qubit i ends with.
        coupling_map: A `CouplingMap` or a list of edges, on as many qubits. An edge is used both
            ways. None couples every pair.
        method: `"search"` tries many elimination orders and trees; `"textbook"` takes the first.
        seed: Fixes the search.
        permute: Whether the outputs may end on other qubits (PermRowCol).

    Returns:
        The circuit. With `permute`, also a list that gives the qubit on which each output ends.

    Raises:
        ValueError: If the matrix is misshapen or singular, or joins separate parts of the map.
    """
    if method not in ("search", "textbook") or (permute and method == "textbook"):
        raise ValueError(f"method must be 'search', or 'textbook' without permute; not {method!r}")
    if not isinstance(seed, Integral):
        raise TypeError(f"seed must be a whole number, not {seed!r}")
    bits = _checked_matrix(matrix)
    graph = _checked_graph(coupling_map, len(bits))
    circuit, ends = QuantumCircuit(len(bits)), list(range(len(bits)))
    for part in map(sorted, rustworkx.connected_components(graph)):
        block = bits[np.ix_(part, part)]
        if block.sum() != bits[part].sum():
            raise ValueError(
                f"the matrix joins qubits {part} to others that the map does not reach"
            )
        neighbours = neighbours_within(graph, part)
        if method == "textbook":
            network = textbook_network(block, neighbours)
        else:
            network = linear_network(
                block, neighbours, 1.0, int(seed) % 2**62, frees_outputs=permute
            )
        for control, target in network.gates:
            circuit.cx(part[control], part[target])
        for vertex, output in enumerate(network.outputs):
            ends[part[output]] = part[vertex]
    return (circuit, ends) if permute else circuit


def placed_rowcol(matrix: Any, coupling_map: Any, qubits: Any, **options: Any) -> Any:
    """The circuit for a matrix on some qubits of a map, or on none yet. None if they lie apart."""
    if coupling_map is None or qubits is None:
        return rowcol(matrix, None, **options)
    graph = undirected_graph(coupling_map.size(), coupling_map.get_edges())
    if not rustworkx.is_connected(graph.subgraph(list(qubits))):
        return None
    neighbours = enumerate(neighbours_within(graph, qubits))
    return rowcol(matrix, [(a, b) for a, near in neighbours for b in near], **options)


def neighbours_within(graph: Any, vertices: Sequence[int]) -> list[list[int]]:
    """The graph on these vertices, renumbered in their order. None is the complete graph."""
    number = {vertex: index for index, vertex in enumerate(vertices)}
    return [
        sorted(
            number[near]
            for near in (vertices if graph is None else graph.neighbors(vertex))
            if near in number and near != vertex
        )
        for vertex in vertices
    ]


def _checked_matrix(matrix: Any) -> Any:
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise ValueError("the matrix must be square, but its rows differ in length") from None
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"the matrix must be square, not of shape {array.shape}")
    if len(array) > MOST_QUBITS:
        raise ValueError(f"the matrix has {len(array)} rows; the limit is {MOST_QUBITS}")
    if not np.isin(array, (0, 1)).all():
        raise ValueError("the matrix must hold only 0 and 1")
    return array.astype(bool)


def _checked_graph(coupling_map: Any, size: int) -> Any:
    if coupling_map is None:
        return undirected_graph(size, combinations(range(size), 2))
    is_map = isinstance(coupling_map, CouplingMap)
    edges = [tuple(edge) for edge in (coupling_map.get_edges() if is_map else coupling_map)]
    if not all(
        len(edge) == 2 and all(isinstance(end, Integral) and int(end) >= 0 for end in edge)
        for edge in edges
    ):
        raise ValueError("expected a CouplingMap, or edges that are each two qubit numbers")
    width = coupling_map.size() if is_map else max([size, *(max(edge) + 1 for edge in edges)])
    if width != size:
        raise ValueError(f"the matrix has {size} rows, but the coupling map has {width} qubits")
    return undirected_graph(size, edges)
