"""The overlap of an ansatz with a state, and its slopes, by belief propagation.

A *port* is one end of an edge. Its message has the state's bond first, and then a Pauli for each of
the edge's gates, the latest first. A site's own tensor is never formed: the state's is taken back
through the site's gates, each of which sums over a Pauli that arrives or opens one that is sent.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from qiskit_portmatch._native import Complex, Vec, bytes_of, check_signals, complexes, log
    from qiskit_portmatch._structs import Extent, Joint

PAULIS = np.array([[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]]])
TINY = 1e-280  # so that orthogonal states give a large distance, and not an undefined one


class Contraction:
    """It keeps its messages, since the next angles are near the last."""

    order: Vec[int]  # of the sites in a sweep
    firsts: Vec[int]  # by site, of its ports
    lines: Vec[Vec[Joint]]  # by site, its gates in turn
    owners: Vec[int]  # by port, as are those below
    twins: Vec[int]
    lengths: Vec[int]  # of the state's bond
    widths: Vec[int]  # of the Paulis, a power of 2
    is_onward: Vec[int]
    edge_gates: Vec[Vec[int]]
    bras: Vec[Vec[complex]]  # by the other bonds, the qubit and its own bond
    messages: Vec[Vec[complex]]  # that it sends
    arriving: Vec[Vec[complex]]  # its twin's, times the weights
    products: Vec[Vec[complex]]  # of those weights
    ranks: Vec[int]  # by two-qubit gate
    weights: Vec[complex]  # four for each
    environments: Vec[complex]  # sixteen for each
    turns: Vec[complex]  # four for each one-qubit gate
    slopes: Vec[complex]
    turn_count: int
    total: float  # the logarithm of the fidelity
    paulis: Vec[complex]
    stages: Vec[Vec[complex]]  # of the last contraction, before each gate and after all
    extents: Vec[Extent]
    left: Vec[int]  # by leg, the width that is still to be summed over
    matrix: Vec[complex]  # by Pauli, a wide tensor's qubit and a narrow one's
    sent: Vec[complex]
    back: Vec[complex]
    spare: Vec[complex]

    def __init__(self, state: Any, gates: Sequence[tuple[int, int, int]]) -> None:
        """One-qubit gates are numbered by site, and then two after each two-qubit gate.

        Args:
            gates: The two sites and the rank of each, in turn.
        """
        lattice, ports = state.lattice, dict[tuple[int, ...], int]()
        for site, near in enumerate(lattice.near):
            self.firsts.push_back(len(ports))
            ports.update({(site, other): len(ports) + leg for leg, other in enumerate(near)})
        if not all(lattice.near) or any(
            one[:2] not in ports or one[2] not in (2, 4) for one in gates
        ):
            raise ValueError("the gates do not agree with the lattice")
        self.firsts.push_back(len(ports))
        for site in lattice.order:
            self.order.push_back(site)
        self.lines.resize(lattice.size)
        self.edge_gates.resize(len(ports))
        self.widths.assign(len(ports), 1)
        self.turn_count = lattice.size
        for first, second, rank in gates:
            for ends in (first, second), (second, first):
                self.lines[ends[0]].push_back(Joint(ports[ends], rank, self.turn_count))
                self.edge_gates[ports[ends]].push_back(self.ranks.size())
                self.widths[ports[ends]] *= rank
                self.turn_count += 1
            self.ranks.push_back(rank)
        for (site, other), port in ports.items():
            bra = np.moveaxis(state.sites[site].conj(), (0, 1 + port - self.firsts[site]), (-2, -1))
            self.bras.push_back(complexes(bra))
            self.lengths.push_back(bra.shape[bra.ndim - 1])
            self.messages.push_back(complexes(np.eye(self.lengths[port], self.widths[port]) + 0.3))
            self.owners.push_back(site)
            self.twins.push_back(ports[other, site])
            self.is_onward.push_back(lattice.rank[other] > lattice.rank[site])
        self.arriving.resize(len(ports))
        self.products.resize(len(ports))
        self.paulis = complexes(PAULIS)
        self.matrix.resize(16)

    def distance(self, turns: Any, weights: Any, sweeps: int) -> float:
        """Minus the logarithm of the fidelity.

        Args:
            turns: The matrix of each one-qubit gate.
            weights: By two-qubit gate, of II, ZZ, XX and YY.
        """
        if turns.size != 4 * self.turn_count or weights.size != 4 * self.ranks.size():
            raise ValueError("the matrices and weights do not agree with the gates")
        check_signals()
        self.turns, self.weights, count = complexes(turns), complexes(weights), max(sweeps, 1)
        with cython.nogil:
            self.total = 0
            self.slopes.assign(self.turns.size(), Complex(0, 0))
            for port in range(self.twins.size()):
                self.weigh(port, -1, self.products[port])
                self.deliver(port)
            for number in range(count):
                self.sweep(number == count - 1)
            for port in range(self.twins.size()):
                if self.is_onward[port]:
                    size = self.messages[port].size()
                    self.total -= log(
                        squared(dot(self.messages[port], 0, self.arriving[port], 0, size))
                    )
        return -self.total

    def turn_slopes(self) -> Any:
        """Of the overlap's logarithm, by each entry of each one-qubit gate."""
        return np.frombuffer(bytes_of(self.slopes), complex).reshape(-1, 2, 2)

    def gate_environments(self) -> Any:
        """By two-qubit gate, the overlap with any two Paulis in its place, over that with it."""
        with cython.nogil:
            self.environments.assign(16 * self.ranks.size(), Complex(0, 0))
            for port in range(self.twins.size()):
                if self.owners[port] < self.owners[self.twins[port]]:
                    self.surround(port)
        return np.frombuffer(bytes_of(self.environments), complex).reshape(-1, 4, 4)

    def weigh(self, port: int, without: int, product: Vec[complex]) -> None:
        product.resize(self.widths[port])
        product[0] = Complex(1, 0)
        size = 1
        for gate in self.edge_gates[port]:
            for pauli in range(self.ranks[gate] - 1, -1, -1):
                weight = Complex(1, 0)
                if gate != without:
                    weight = self.weights[4 * gate + pauli]
                for at in range(size):
                    product[pauli * size + at] = product[at] * weight
            size *= self.ranks[gate]

    def sweep(self, is_last: bool) -> None:
        for site in self.order:
            for port in range(self.firsts[site], self.firsts[site + 1]):
                if self.is_onward[port]:
                    self.send(port)
        for at in range(self.order.size() - 1, -1, -1):
            first = self.firsts[self.order[at]]
            for port in range(first, self.firsts[self.order[at] + 1]):
                if not self.is_onward[port]:
                    self.send(port)
                elif is_last and port == first:
                    self.contract(port)
                if is_last and port == first:
                    self.differentiate(port)

    def send(self, port: int) -> None:
        self.contract(port)
        norm = 0.0
        for value in self.sent:
            norm += squared(value)
        scale = Complex(norm**-0.5, 0)
        for at in range(self.sent.size()):
            self.messages[port][at] = self.sent[at] * scale
        self.deliver(port)

    def deliver(self, port: int) -> None:
        twin, width = self.twins[port], self.widths[port]
        self.arriving[twin].resize(self.messages[port].size())
        for at in range(self.messages[port].size()):
            self.arriving[twin][at] = (
                self.messages[port][at] * self.products[port][at & (width - 1)]
            )

    def absorb(self, port: int) -> None:
        """The first index of the first stage becomes the port's Paulis, and goes last."""
        rest, width = self.stages[0].size() // self.lengths[port], self.widths[port]
        self.spare.assign(rest * width, Complex(0, 0))
        for row in range(rest):
            for bond in range(self.lengths[port]):
                factor = self.stages[0][bond * rest + row]
                add_scaled(
                    self.arriving[port], bond * width, factor, self.spare, row * width, width
                )
        self.stages[0].swap(self.spare)

    def contract(self, port: int) -> None:
        """What the port would send."""
        site = self.owners[port]
        first, count = self.firsts[site], self.lines[site].size()
        self.stages.resize(max(self.stages.size(), count + 1))
        self.extents.resize(count)
        self.left.clear()
        self.stages[0] = self.bras[port]
        for other in range(first, self.firsts[site + 1]):
            self.left.push_back(1)
            if other != port:
                self.left[other - first] = self.widths[other]
                self.absorb(other)
        for number in range(count):
            joint, inner = self.lines[site][count - 1 - number], 1
            self.load(joint, joint.port == port)
            if joint.port != port:
                self.left[joint.port - first] //= joint.rank
            for leg in range(0 if joint.port == port else joint.port - first, self.left.size()):
                inner *= self.left[leg]
            outer = self.stages[number].size() // (
                2 * inner * (1 if joint.port == port else joint.rank)
            )
            extent = self.extents[number] = Extent(outer, joint.rank, inner)
            if joint.port == port:
                widen(self.stages[number], self.matrix, extent, self.stages[number + 1])
            else:
                narrow_down(self.stages[number], self.matrix, extent, self.stages[number + 1])
        size = self.messages[port].size()
        self.sent.assign(size, Complex(0, 0))
        for bit in range(2):
            add_scaled(
                self.stages[count], bit * size, self.turns[4 * site + 2 * bit], self.sent, 0, size
            )

    def differentiate(self, port: int) -> None:
        """Goes back through the last contraction, which was this port's."""
        site, size = self.owners[port], self.sent.size()
        value, count = dot(self.sent, 0, self.arriving[port], 0, size), self.lines[site].size()
        self.total += log(squared(value))
        scale = reciprocal(value)
        self.back.assign(2 * size, Complex(0, 0))
        for bit in range(2):
            slope = dot(self.stages[count], bit * size, self.arriving[port], 0, size)
            self.slopes[4 * site + 2 * bit] = slope * scale
            factor = self.turns[4 * site + 2 * bit] * scale
            add_scaled(self.arriving[port], 0, factor, self.back, bit * size, size)
        for number in range(count - 1, -1, -1):
            joint, extent = self.lines[site][count - 1 - number], self.extents[number]
            self.load(joint, joint.port == port)
            if joint.port == port:
                narrow_down(self.back, self.matrix, extent, self.spare)
                correlate(self.back, self.stages[number], extent, self.matrix)
            else:
                widen(self.back, self.matrix, extent, self.spare)
                correlate(self.stages[number], self.back, extent, self.matrix)
            self.unload(joint, joint.port == port)
            self.back.swap(self.spare)

    def load(self, joint: Joint, is_transposed: bool) -> None:
        """The joint's one-qubit gate after each of its Paulis."""
        for pauli in range(0, 4 * joint.rank, 4):
            for row in range(2):
                for column in range(2):
                    turn, own = 4 * joint.turn + 2 * row, pauli + column
                    self.matrix[pauli + place_of(row, column, is_transposed)] = (
                        self.turns[turn] * self.paulis[own]
                        + self.turns[turn + 1] * self.paulis[own + 2]
                    )

    def unload(self, joint: Joint, is_transposed: bool) -> None:
        """From slopes by what `load` makes, to those by the one-qubit gate."""
        for pauli in range(0, 4 * joint.rank, 4):
            for row in range(2):
                for column in range(2):
                    slope = self.matrix[pauli + place_of(row, column, is_transposed)]
                    for middle in range(2):
                        at = 4 * joint.turn + 2 * row + middle
                        self.slopes[at] = (
                            self.slopes[at] + slope * self.paulis[pauli + 2 * middle + column]
                        )

    def surround(self, port: int) -> None:
        size, width, inner = self.messages[port].size(), self.widths[port], 1
        scale = reciprocal(dot(self.messages[port], 0, self.arriving[port], 0, size))
        self.back.resize(size)
        for gate in self.edge_gates[port]:
            self.weigh(port, gate, self.spare)
            for at in range(size):
                self.back[at] = self.messages[port][at] * self.spare[at & (width - 1)] * scale
            rank = self.ranks[gate]
            for pair in range(rank * rank):
                own, other = pair // rank, pair % rank
                total = Complex(0, 0)
                for outer in range(size // (rank * inner)):
                    here, there = (outer * rank + own) * inner, (outer * rank + other) * inner
                    total = total + dot(
                        self.back, here, self.messages[self.twins[port]], there, inner
                    )
                self.environments[16 * gate + 4 * own + other] = total
            inner *= rank


def place_of(row: int, column: int, is_transposed: bool) -> int:
    return 2 * column + row if is_transposed else 2 * row + column


def squared(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag + TINY


def reciprocal(value: complex) -> complex:
    return Complex(value.real / squared(value), -value.imag / squared(value))


def dot(first: Vec[complex], start: int, second: Vec[complex], other: int, count: int) -> complex:
    total = Complex(0, 0)
    for at in range(count):
        total = total + first[start + at] * second[other + at]
    return total


def add_scaled(
    source: Vec[complex], start: int, factor: complex, sums: Vec[complex], other: int, count: int
) -> None:
    for at in range(count):
        sums[other + at] = sums[other + at] + source[start + at] * factor


# A narrow tensor is by qubit, outer and inner index. A wide one has a Pauli before the last.


def widen(narrow: Vec[complex], matrix: Vec[complex], extent: Extent, wide: Vec[complex]) -> None:
    half, inner = extent.outer * extent.inner, extent.inner
    wide.resize(2 * half * extent.rank)
    for pauli in range(extent.rank):
        a, b, c, d = (
            matrix[4 * pauli],
            matrix[4 * pauli + 1],
            matrix[4 * pauli + 2],
            matrix[4 * pauli + 3],
        )
        for outer in range(extent.outer):
            shift = (outer * (extent.rank - 1) + pauli) * inner
            for at in range(outer * inner, (outer + 1) * inner):
                up, down = narrow[at], narrow[half + at]
                wide[shift + at] = a * up + b * down
                wide[half * extent.rank + shift + at] = c * up + d * down


def narrow_down(
    wide: Vec[complex], matrix: Vec[complex], extent: Extent, narrow: Vec[complex]
) -> None:
    half, inner = extent.outer * extent.inner, extent.inner
    narrow.assign(2 * half, Complex(0, 0))
    for pauli in range(extent.rank):
        a, b, c, d = (
            matrix[4 * pauli],
            matrix[4 * pauli + 1],
            matrix[4 * pauli + 2],
            matrix[4 * pauli + 3],
        )
        for outer in range(extent.outer):
            shift = (outer * (extent.rank - 1) + pauli) * inner
            for at in range(outer * inner, (outer + 1) * inner):
                up, down = wide[shift + at], wide[half * extent.rank + shift + at]
                narrow[at] = narrow[at] + a * up + c * down
                narrow[half + at] = narrow[half + at] + b * up + d * down


def correlate(
    wide: Vec[complex], narrow: Vec[complex], extent: Extent, matrix: Vec[complex]
) -> None:
    half, inner = extent.outer * extent.inner, extent.inner
    for pauli in range(extent.rank):
        a = b = c = d = Complex(0, 0)
        for outer in range(extent.outer):
            shift = (outer * (extent.rank - 1) + pauli) * inner
            for at in range(outer * inner, (outer + 1) * inner):
                up, down = wide[shift + at], wide[half * extent.rank + shift + at]
                a, b = a + up * narrow[at], b + up * narrow[half + at]
                c, d = c + down * narrow[at], d + down * narrow[half + at]
        matrix[4 * pauli], matrix[4 * pauli + 1], matrix[4 * pauli + 2], matrix[4 * pauli + 3] = (
            a,
            b,
            c,
            d,
        )
