"""A few layers of gates on a lattice, with a free one-qubit gate before and after each.

Each two-qubit gate is exp(i(a ZZ + b XX + c YY)), a sum of equal Paulis on both qubits. So a site's
part in it is a Pauli, whatever the angles, and those only weigh the edge.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import pi
from typing import Any, NamedTuple

import numpy as np

from qiskit_portmatch.compression._contraction import PAULIS
from qiskit_portmatch.places import Pair
from qiskit_portmatch.tensors import Operation

UNITS = (
    PAULIS * np.array([1, 1j, 1j, 1j])[:, None, None]
)  # a one-qubit gate is a quaternion of these
# The value of II, ZZ, XX and YY in each Bell state.
BELL = np.array([[1, 1, 1, -1], [1, 1, -1, 1], [1, -1, 1, 1], [1, -1, -1, -1]])

_PAIRS = np.array([np.kron(pauli, pauli) for pauli in PAULIS])
NOISE = 0.1


class GateKind(NamedTuple):
    free: int  # of the three angles
    gates: int  # that it takes on the device

    @property
    def rank(self) -> int:
        return 2 if self.free < 2 else 4


CZ, RZZ, HOP, BLOCK = GateKind(0, 1), GateKind(1, 1), GateKind(2, 2), GateKind(3, 3)
OPENING = GateKind(1, 1)  # on two unentangled qubits one CZ makes any state


@dataclass(frozen=True, eq=False)
class Ansatz:
    """Two-qubit gates in layers, and one-qubit gates first and after each of those."""

    size: int
    pairs: Any  # by gate, the lower site first
    layers: Any  # by gate, the number of its own
    free: Any  # by gate, how many of its angles are
    ranks: Any
    costs: Any  # by gate, in the device's two-qubit gates
    angles: Any  # by gate, three
    turns: Any  # a quaternion for each site, and then two for each gate

    @classmethod
    def empty(cls, size: int) -> Ansatz:
        none, turns = np.zeros(0, int), np.tile(np.eye(4)[0], (size, 1))
        return cls(size, none.reshape(0, 2), none, none, none, none, np.zeros((0, 3)), turns)

    def with_layer(
        self, pairs: Sequence[Pair], kind: GateKind, random: np.random.Generator
    ) -> Ansatz:
        """It nearly does nothing, or for CZ nothing to zeros. Without noise no slope leads on."""
        kind = OPENING if kind.free and not self.layer_count else kind
        angles = random.normal(0, NOISE / 10, (len(pairs), 3)) * (np.arange(3) < kind.free)
        angles[:, 0] += pi / 4 * (kind == CZ)
        turns = np.eye(4)[0] + random.normal(0, NOISE, (2 * len(pairs), 4))

        def joined(former: Any, value: int) -> Any:
            return np.append(former, [value] * len(pairs))

        return Ansatz(
            self.size,
            np.vstack([self.pairs, pairs]),
            joined(self.layers, self.layer_count),
            joined(self.free, kind.free),
            joined(self.ranks, kind.rank),
            joined(self.costs, kind.gates),
            np.vstack([self.angles, angles]),
            np.vstack([self.turns, turns]),
        )

    @property
    def layer_count(self) -> int:
        return int(self.layers.max(initial=-1)) + 1

    @property
    def gates(self) -> int:
        return int(self.costs.sum())

    @property
    def depth(self) -> int:
        return sum(dict(zip(self.layers, self.costs.tolist(), strict=True)).values())

    @cached_property
    def last_turns(self) -> Any:
        """By site, the number of its last one-qubit gate."""
        lasts = np.arange(self.size)
        np.maximum.at(lasts, self.pairs.ravel(), self.size + np.arange(self.pairs.size))
        return lasts

    def followed_by(self, matrices: Any) -> Ansatz:
        """Args: matrices: A one-qubit gate for each site."""
        turns = self.turns.copy()
        turns[self.last_turns] = quaternions_of(matrices @ matrices_of(turns[self.last_turns]))
        return replace(self, turns=turns)

    def without(self, stand_ins: Mapping[int, Any]) -> Ansatz:
        """Args: stand_ins: By gate that goes, a quaternion for each of its sites."""
        matrices, latest = matrices_of(self.turns), np.arange(self.size)
        for gate, pair in enumerate(self.pairs):
            own = self.size + 2 * gate + np.arange(2)
            if gate in stand_ins:
                matrices[latest[pair]] = (
                    matrices[own] @ matrices_of(stand_ins[gate]) @ matrices[latest[pair]]
                )
            else:
                latest[pair] = own
        kept = np.array([gate not in stand_ins for gate in range(len(self.pairs))])
        turns = quaternions_of(matrices[np.concatenate([np.ones(self.size, bool), kept.repeat(2)])])
        by_gate = self.pairs, self.layers, self.free, self.ranks, self.costs, self.angles
        pairs, layers, free, ranks, costs, angles = (one[kept] for one in by_gate)
        return Ansatz(self.size, pairs, layers, free, ranks, costs, angles, turns)

    def operations(self) -> Iterator[Operation]:
        """The matrix and the sites of each gate, with the one-qubit gates after a pair in it."""
        matrices = matrices_of(self.turns)
        yield from ((matrices[site], (site,)) for site in range(self.size))
        for (a, b), inner, (low, high) in zip(
            self.pairs.tolist(),
            self.interactions(),
            matrices[self.size :].reshape(-1, 2, 2, 2),
            strict=True,
        ):
            yield np.kron(high, low) @ inner, (a, b)

    def interactions(self) -> Any:
        return np.tensordot(weights_of(self.angles)[0], _PAIRS, 1)


def matrices_of(quaternions: Any) -> Any:
    units = quaternions / np.linalg.norm(quaternions, axis=-1, keepdims=True)
    return (units @ UNITS.reshape(4, 4)).reshape(*units.shape[:-1], 2, 2)


def quaternions_of(matrices: Any) -> Any:
    """Of unitaries, up to their phases."""
    special = matrices / np.sqrt(np.linalg.det(matrices).astype(complex))[..., None, None]
    return np.einsum("kij,...ij->...k", UNITS.conj(), special).real / 2


def weights_of(angles: Any) -> tuple[Any, Any]:
    """By gate, of each pair of equal Paulis; and the phase of each Bell state."""
    phases = np.exp(1j * (angles @ BELL[:, 1:].T))
    return phases @ BELL / 4, phases
