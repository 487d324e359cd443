"""A state from zero, kept by simple update."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from typing import Any

import numpy as np
import scipy.linalg

from qiskit_portmatch.tensors._lattice import Lattice

# A matrix on one site or on two neighbours, of which the first is its lowest bit.
Operation = tuple[Any, tuple[int, ...]]


class NetworkState:
    """A site's tensor has the qubit first, and holds the root of the weights of each of its bonds.

    Attributes:
        discarded: The weight that truncation has taken so far, which is about the infidelity.
        work: So far, in about microseconds.
    """

    def __init__(self, lattice: Lattice, cutoff: float, most_entries: float) -> None:
        """Args:
        cutoff: The weight that each gate may discard.
        most_entries: Of a tensor. A gate discards more to keep to it.
        """
        self.lattice, self._cutoff, self.discarded, self.work = lattice, cutoff, 0.0, 0.0
        self.sites = [np.array([1, 0j]).reshape(2, *[1] * len(near)) for near in lattice.near]
        self._roots = {frozenset(edge): np.ones(1) for edge in lattice.edges}
        self._widest = [
            round((most_entries / 2) ** (1 / max(len(near), 2))) for near in lattice.near
        ]

    def copy(self) -> NetworkState:
        """Tensors are never changed in place, so they are shared."""
        other = copy(self)
        other.sites, other._roots = list(self.sites), dict(self._roots)
        return other

    def follows(self, operations: Iterable[Operation], gives_up: Callable[[], bool]) -> bool:
        """Applies them. Returns whether it got to their end."""
        for matrix, sites in operations:
            if gives_up():
                return False
            self._apply(matrix, sites)
        return True

    def _apply(self, matrix: Any, sites: tuple[int, ...]) -> None:
        if len(sites) == 1:
            self.sites[sites[0]] = np.tensordot(matrix, self.sites[sites[0]], 1)
            return
        low, high = sites
        (left_basis, left), (right_basis, right) = self._split(high, low), self._split(low, high)
        joined = np.tensordot(left, right, (2, 2))
        joined = np.tensordot(matrix.reshape(2, 2, 2, 2), joined, ((2, 3), (1, 3)))
        joined = joined.transpose(2, 0, 3, 1).reshape(2 * len(left), -1)
        first, values, second = _svd(joined)
        weights = values**2 / (values @ values)
        tails = np.cumsum(weights[::-1])[::-1]
        kept = min(max((tails > self._cutoff).sum(), 1), *(self._widest[site] for site in sites))
        self.discarded += float(weights[kept:].sum())
        roots = self._roots[frozenset(sites)] = (weights[:kept] / weights[:kept].sum()) ** 0.25
        self._join(high, low, left_basis, first[:, :kept] * roots)
        self._join(low, high, right_basis, second[:kept].T * roots)
        self.work += 250 + joined.size**1.5 / 200 + sum(self.sites[s].size for s in sites) / 12

    def _outer_roots(self, site: int, other: int) -> Any:
        """Those of its bonds but one, shaped to multiply its tensor."""
        product = np.ones(1)
        for neighbour in self.lattice.near[site]:
            roots = self._roots[frozenset((site, neighbour))]
            product = np.multiply.outer(product, np.ones(1) if neighbour == other else roots)
        return product

    def _split(self, site: int, other: int) -> tuple[Any, Any]:
        """A basis of its other legs, if that makes them fewer, and the rest: basis, qubit, bond."""
        own = self.sites[site] * self._outer_roots(site, other)
        own = np.moveaxis(own, (0, 1 + self.lattice.near[site].index(other)), (-2, -1))
        basis, core = None, own.reshape(-1, 2 * own.shape[-1])
        if len(core) > 1.5 * core.shape[1]:
            basis, core = np.linalg.qr(core)
        return basis, core.reshape(len(core), 2, -1)

    def _join(self, site: int, other: int, basis: Any, half: Any) -> None:
        leg, shape = 1 + self.lattice.near[site].index(other), self.sites[site].shape
        own = half if basis is None else basis @ half.reshape(basis.shape[1], -1)
        own = own.reshape(*shape[1:leg], *shape[leg + 1 :], 2, half.shape[1])
        self.sites[site] = np.moveaxis(own, (-2, -1), (0, leg)) / self._outer_roots(site, other)


def _svd(matrix: Any) -> Any:
    """LAPACK's quick method fails to converge on a rare matrix, and its slow one does not."""
    try:
        return np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        return scipy.linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")
