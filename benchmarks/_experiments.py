"""Whole experiments: a start state, repeated steps, and what is read."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit.library import QFTGate, XXPlusYYGate
from qiskit.quantum_info import SparsePauliOp

Edges = Sequence[tuple[int, int]]


class Experiment(NamedTuple):
    name: str
    circuit: QuantumCircuit  # without its measurements
    observable: SparsePauliOp | None = None  # None if every qubit is sampled
    commutes: bool = False  # whether its two-qubit gates come in layers of ZZ


def experiments(scale: int) -> Iterator[Experiment]:
    """Args: scale: 10 gives 30 to 100 qubits."""
    lattice, chain = grid(scale // 2 + 1, scale), grid(1, 10 * scale)
    sites = scale * (scale // 2 + 1)
    spins = SparsePauliOp.from_sparse_list([("Z", [site], 1) for site in range(sites)], sites)
    middle = SparsePauliOp.from_sparse_list([("Z", [5 * scale], 1)], 10 * scale)
    sparse = rx.undirected_gnm_random_graph(6 * scale, 8 * scale, seed=3).edge_list()
    yield Experiment("Ising lattice", ising(lattice, 6), spins, commutes=True)
    yield Experiment("Ising chain", ising(chain, 8))
    yield Experiment("Ising chain, one spin", ising(chain, 8), middle)
    yield Experiment("Heisenberg ladder", heisenberg(grid(2, 2 * scale), 5))
    yield Experiment("Hubbard chain", hubbard(2 * scale + 4, 4))
    yield Experiment("QAOA, sparse graph", ising(sparse, 3, np.pi / 2), commutes=True)
    yield Experiment(
        "QAOA, complete graph",
        ising([*combinations(range(3 * scale), 2)], 2, np.pi / 2),
        commutes=True,
    )
    yield Experiment("GHZ state", ghz(8 * scale))
    yield Experiment("Fourier sampling", fourier(4 * scale))
    yield Experiment("Slater determinant and rotation", orbitals(3 * scale))


def grid(rows: int, columns: int) -> Edges:
    return list(rx.generators.grid_graph(rows, columns).edge_list())


def in_layers(edges: Edges) -> Edges:
    graph = rx.PyGraph()
    graph.extend_from_edge_list(list(edges))
    colours = rx.graph_greedy_edge_color(graph)
    return [edges[index] for index in sorted(colours, key=colours.__getitem__)]


def ising(edges: Edges, steps: int, tilt: float = 0.4) -> QuantumCircuit:
    circuit = QuantumCircuit(1 + max(map(max, edges)))
    circuit.ry(tilt, circuit.qubits)
    for step in range(steps):
        for edge in in_layers(edges):
            circuit.rzz(0.25 + 0.02 * step, *edge)
        circuit.rx(0.5, circuit.qubits)
    return circuit


def heisenberg(edges: Edges, steps: int) -> QuantumCircuit:
    circuit = QuantumCircuit(1 + max(map(max, edges)))
    circuit.x(circuit.qubits[::2])
    for edge in steps * list(in_layers(edges)):
        for rotate in circuit.rxx, circuit.ryy, circuit.rzz:
            rotate(0.25, *edge)
    return circuit


def hubbard(sites: int, steps: int) -> QuantumCircuit:
    circuit = QuantumCircuit(2 * sites)
    circuit.x(circuit.qubits[::3])
    for _ in range(steps):
        for a, b in in_layers(grid(1, sites)):
            circuit.append(XXPlusYYGate(0.5), [[a, a + sites], [b, b + sites]])
        circuit.cp(0.6, circuit.qubits[:sites], circuit.qubits[sites:])
    return circuit


def ghz(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.h(0)
    circuit.cx(circuit.qubits[:-1], circuit.qubits[1:])
    return circuit


def fourier(width: int) -> QuantumCircuit:
    circuit = ising(grid(1, width), 1)
    circuit.append(QFTGate(width), circuit.qubits)
    return circuit


def orbitals(modes: int) -> QuantumCircuit:
    """Two rotations of the orbitals, with phases between neighbours in the middle."""
    circuit, random = QuantumCircuit(modes), np.random.default_rng(1)
    circuit.x(range(modes // 4))
    for layer in range(2 * modes):
        for edge in grid(1, modes) if layer == modes else ():
            circuit.cp(random.normal(), *edge)
        for mode in range(layer % 2, modes - 1, 2):
            circuit.append(XXPlusYYGate(*random.normal(size=2)), [mode, mode + 1])
    return circuit
